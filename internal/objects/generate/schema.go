package generate

import (
	"cmp"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/objects"
)

// This file names labels and fields as package objects does, from go/types in
// place of reflection.

// field is a field of a struct, or of a struct value inside it.
type field struct {
	name, path string
	depth      int
	selector   string // as ".Address.City"
	typ        types.Type
	// hidden marks a field that another package does not export.
	hidden bool
}

func isFrom(t types.Type, path string) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == path
}

func isTime(t types.Type) bool {
	s, ok := t.Underlying().(*types.Struct)
	return ok && s.NumFields() > 0 && s.Field(0).Pkg().Path() == "time" && s.Field(0).Name() == "wall"
}

// nodeType returns t if it is a named struct that can be a node, or else nil.
func nodeType(t types.Type) *types.Named {
	named, _ := types.Unalias(t).(*types.Named)
	if !isStruct(t) {
		return nil
	}
	return named
}

func isStruct(t types.Type) bool {
	_, ok := t.Underlying().(*types.Struct)
	isValue := types.TypeString(types.Unalias(t), nil) == "github.com/graphver/graphver/graph.Value"
	return ok && !isTime(t) && !isValue && !isFrom(t, "sync")
}

// pointee returns the node type that t points to, or nil.
func pointee(t types.Type) *types.Named {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		return nodeType(pointer.Elem())
	}
	return nil
}

func hasLabels(t *types.Named, wanted []string) bool {
	label, s := t.Obj().Name(), t.Underlying().(*types.Struct)
	for i := range s.NumFields() {
		if tag, _ := objects.ParseTag(reflect.StructTag(s.Tag(i))); s.Field(i).Name() == "_" {
			label = cmp.Or(tag.Name, label)
		}
	}
	own := strings.Split(label, "::")
	return !slices.ContainsFunc(wanted, func(label string) bool { return !slices.Contains(own, label) })
}

// typeLabeled looks in the package, and then in those that it imports.
func (f *function) typeLabeled(at syntax.Pos, labels []string) *types.Named {
	for _, packages := range [][]*types.Package{{f.pkg}, f.pkg.Imports()} {
		var found []*types.Named
		for _, p := range packages {
			for _, name := range p.Scope().Names() {
				declared, ok := p.Scope().Lookup(name).(*types.TypeName)
				if !ok || declared.IsAlias() || p != f.pkg && !declared.Exported() {
					continue
				}
				if t := nodeType(declared.Type()); t != nil && hasLabels(t, labels) {
					found = append(found, t)
				}
			}
		}
		switch {
		case len(found) > 1:
			syntax.Refuse(at, "a label that both "+found[0].String()+" and "+found[1].String()+" have")
		case len(found) == 1 && found[0].TypeParams().Len() > 0:
			syntax.Refuse(at, "the label of a generic type")
		case len(found) == 1:
			return found[0]
		}
	}
	mistake(at, "no struct type has the label %s", strings.Join(labels, ":"))
	return nil
}

// field returns the field of t that has a name in the graph.
func (f *function) field(at syntax.Pos, t *types.Named, name string) (field, bool) {
	fields := f.appendFields(nil, at, t.Underlying().(*types.Struct), field{})
	slices.SortStableFunc(fields, func(a, b field) int { return cmp.Compare(a.depth, b.depth) })
	taken := map[string]bool{}
	for _, candidate := range fields {
		if taken[candidate.name] {
			candidate.name = candidate.path
		}
		if taken[candidate.name] = true; candidate.name != name {
			continue
		}
		if candidate.hidden {
			syntax.Refuse(at, "an unexported field of another package")
		}
		return candidate, true
	}
	return field{}, false
}

func (f *function) appendFields(fields []field, at syntax.Pos, s *types.Struct, parent field) []field {
	for i := range s.NumFields() {
		declared := s.Field(i)
		tag, err := objects.ParseTag(reflect.StructTag(s.Tag(i)))
		if err != nil {
			mistake(at, "field %s: %v", declared.Name(), err)
		}
		if tag.Skip || declared.Name() == "_" {
			continue
		}
		name := cmp.Or(tag.Name, declared.Name())
		own := field{
			name: parent.name + name, path: parent.path + name, depth: parent.depth, selector: parent.selector + "." + declared.Name(),
			typ: declared.Type(), hidden: parent.hidden || !declared.Exported() && declared.Pkg() != f.pkg,
		}
		if !isStruct(own.typ) {
			fields = append(fields, own)
			continue
		}
		own.name, own.path = own.name+".", own.path+"."
		if declared.Embedded() && tag.Name == "" {
			own.name, own.depth = parent.name, own.depth+1
		}
		fields = f.appendFields(fields, at, own.typ.Underlying().(*types.Struct), own)
	}
	return fields
}

// holder is how a field holds its edges.
type holder uint8

const (
	single   holder = iota // a pointer or an interface
	inValues               // of a slice, an array or a map
	inKeys                 // of a map
	inPlace                // structs in a slice or an array
)

// link is a field that holds edges.
type link struct {
	field
	holder
	// item is the pointer or the interface that is held, and place the type of its index or key.
	item, place types.Type
}

func isItem(t types.Type) bool {
	methods, isInterface := t.Underlying().(*types.Interface)
	return pointee(t) != nil || isInterface && methods.NumMethods() > 0
}

// linkOf refuses a field whose edges a plain loop might miss, such as an empty interface that holds a slice.
func linkOf(at syntax.Pos, f field) link {
	index := types.Typ[types.Int]
	if isItem(f.typ) {
		return link{f, single, f.typ, index}
	}
	switch t := f.typ.Underlying().(type) {
	case *types.Map:
		if isItem(t.Elem()) && operandOf("", t.Key()).isScalar() {
			return link{f, inValues, t.Elem(), t.Key()}
		}
		if isItem(t.Key()) && (operandOf("", t.Elem()).isScalar() || isStruct(t.Elem())) {
			return link{f, inKeys, t.Key(), t.Key()}
		}
	case *types.Slice, *types.Array:
		item := t.(interface{ Elem() types.Type }).Elem()
		if isItem(item) {
			return link{f, inValues, item, index}
		}
		if nodeType(item) != nil {
			return link{f, inPlace, types.NewPointer(item), index}
		}
	}
	if operandOf("", f.typ).kind != other {
		mistake(at, "%s is a property, not a relationship", f.name)
	}
	syntax.Refuse(at, "a relationship in a field of type "+f.typ.String())
	return link{}
}

func (l link) canHold(t *types.Named) bool { return types.AssignableTo(types.NewPointer(t), l.item) }
