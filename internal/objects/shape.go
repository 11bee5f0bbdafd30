package objects

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// Tag is what a field's `graph:"name,id=prefix"` tag says.
type Tag struct {
	Name     string
	Skip     bool
	ID       bool
	IDPrefix string
}

// ParseTag reads the graph key of a struct tag.
func ParseTag(whole reflect.StructTag) (Tag, error) {
	text := whole.Get("graph")
	if text == "-" {
		return Tag{Skip: true}, nil
	}
	name, option, hasOption := strings.Cut(text, ",")
	key, prefix, _ := strings.Cut(option, "=")
	if hasOption && key != "id" {
		return Tag{}, fmt.Errorf("unknown tag option %q; the only one is id", option)
	}
	return Tag{Name: name, ID: hasOption, IDPrefix: prefix}, nil
}

// shape is how one struct type reads as a node.
type shape struct {
	typ    reflect.Type
	label  string
	fields []*field
	byName map[string]*field
	links  []*field // the fields that can hold edges
	id     *field
}

// field is a field of a struct, or of a struct value inside it.
type field struct {
	Tag
	role     role
	typ      reflect.Type
	offset   uintptr
	exported bool
	// path is the name with the embedded structs that lead to it, and depth their number.
	path  string
	depth int
}

// in returns the field of the struct at object. Going by address makes
// unexported fields as readable and writable as the others.
func (f *field) in(object unsafe.Pointer) reflect.Value {
	return reflect.NewAt(f.typ, unsafe.Add(object, f.offset)).Elem()
}

func newShape(typ reflect.Type) (*shape, error) {
	label, _, _ := strings.Cut(typ.Name(), "[")
	s := &shape{typ: typ, label: label, byName: map[string]*field{}}
	if err := s.addFields(typ, field{exported: true}); err != nil {
		return nil, fmt.Errorf("type %s: %w", typ, err)
	}
	slices.SortStableFunc(s.fields, func(a, b *field) int { return cmp.Compare(a.depth, b.depth) })
	for _, f := range s.fields {
		if err := s.index(f); err != nil {
			return nil, fmt.Errorf("type %s: field %s: %w", typ, f.path, err)
		}
	}
	return s, nil
}

// addFields adds the fields of a struct that sits at parent, whose name and path are prefixes.
func (s *shape) addFields(typ reflect.Type, parent field) error {
	for declared := range typ.Fields() {
		tag, err := ParseTag(declared.Tag)
		if err != nil {
			return fmt.Errorf("field %s: %w", declared.Name, err)
		}
		if declared.Name == "_" && parent.path == "" {
			s.label = cmp.Or(tag.Name, s.label)
		}
		if tag.Skip || declared.Name == "_" || isMachinery(declared.Type) {
			continue
		}
		name := cmp.Or(tag.Name, declared.Name)
		f := field{
			Tag: tag, role: roleOf(declared.Type), typ: declared.Type, offset: parent.offset + declared.Offset,
			exported: parent.exported && (declared.IsExported() || declared.Anonymous), path: parent.path + name, depth: parent.depth,
		}
		f.Name = parent.Name + name
		if !isNodeType(declared.Type) {
			s.fields = append(s.fields, &f)
			continue
		}
		f.Name, f.path = f.Name+".", f.path+"."
		if declared.Anonymous && tag.Name == "" {
			f.Name, f.depth = parent.Name, f.depth+1
		}
		if err := s.addFields(declared.Type, f); err != nil {
			return err
		}
	}
	return nil
}

// index gives f its name. A promoted field that another one hides goes by its path.
func (s *shape) index(f *field) error {
	if s.byName[f.Name] != nil {
		f.Name = f.path
	}
	if s.byName[f.Name] != nil {
		return fmt.Errorf("another field is also named %q", f.Name)
	}
	s.byName[f.Name] = f
	if f.role&link != 0 {
		s.links = append(s.links, f)
	}
	switch {
	case !f.ID:
	case f.role != property:
		return fmt.Errorf("an id must be a plain value, not %s", f.typ)
	case s.id == nil:
		s.id = f
	case s.id.depth == f.depth:
		return fmt.Errorf("field %s is already the id", s.id.path)
	}
	return nil
}

// entry finds the map field and the map key that a name such as Tags.env stands for.
func (s *shape) entry(name string) (*field, reflect.Value) {
	for _, f := range s.fields {
		if f.role&entries == 0 {
			continue
		}
		if key, ok := strings.CutPrefix(name, f.Name+"."); ok {
			return f, reflect.ValueOf(key).Convert(f.typ.Key())
		}
	}
	return nil, reflect.Value{}
}
