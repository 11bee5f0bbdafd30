package generate

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/graphver/graphver/internal/cypher/syntax"
)

// result is the code for RETURN.
type result struct {
	// rowType declares the struct for a row, if there are several columns.
	rowType       string
	typ, variable string
	// step takes in one match.
	step string
}

type column struct {
	syntax.Item
	operand
	isCount bool
	// selector leads from a row to the column.
	selector string
}

func (f *function) result(p *syntax.Projection) result {
	columns := f.columns(p)
	r := result{typ: f.spell(columns[0].typ), variable: f.local("result")}
	values := columns[0].code
	if !columns[0].literal.IsNull() {
		values = r.typ + "(" + values + ")"
	}
	if len(columns) > 1 {
		r.typ = f.name + "Row"
		r.rowType, values = f.declareRow(r.typ, columns)
	}
	hasKeys := slices.ContainsFunc(columns, func(c column) bool { return !c.isCount })
	counts := slices.ContainsFunc(columns, func(c column) bool { return c.isCount })
	switch {
	case !hasKeys:
		r.step = f.count(columns, r.variable, "0")
	case !counts && !p.Distinct:
		r.step, r.typ = fmt.Sprintf("%[1]s = append(%[1]s, %[2]s)", r.variable, values), "[]"+r.typ
	default:
		r.step, r.typ = f.group(columns, r, values), "[]"+r.typ
	}
	fmt.Fprintf(&f.prelude, "var %s %s\n", r.variable, r.typ)
	return r
}

func (f *function) columns(p *syntax.Projection) (columns []column) {
	switch {
	case p.Star:
		syntax.Refuse(p.Pos, "RETURN *")
	case len(p.Order) > 0:
		syntax.Refuse(p.Order[0].Expr.Pos, "ORDER BY")
	case p.Skip != nil:
		syntax.Refuse(p.Skip.Pos, "SKIP")
	case p.Limit != nil:
		syntax.Refuse(p.Limit.Pos, "LIMIT")
	case len(f.nodes) == 0:
		syntax.Refuse(p.Pos, "a query with no MATCH")
	}
	for _, item := range p.Items {
		if item.Expr.Op == syntax.Call && item.Expr.Name == "count" {
			columns = append(columns, column{Item: item, operand: operandOf("0", types.Typ[types.Int]), isCount: true})
		} else {
			columns = append(columns, column{Item: item, operand: f.operand(item.Expr)})
		}
	}
	return columns
}

// declareRow tags the fields, so that objgraph.All can fill the same struct.
func (f *function) declareRow(name string, columns []column) (declaration, literal string) {
	var fields, values []string
	taken := map[string]bool{}
	for i, c := range columns {
		field := exported(c.Name)
		for !token.IsExported(field) || taken[field] {
			field = "X" + field
		}
		taken[field], columns[i].selector = true, "."+field
		tag := "graph:" + strconv.Quote(c.Name)
		if strconv.CanBackquote(tag) {
			tag = "`" + tag + "`"
		} else {
			tag = strconv.Quote(tag)
		}
		fields, values = append(fields, field+" "+f.spell(c.typ)+" "+tag), append(values, c.code)
	}
	declaration = fmt.Sprintf("// %[1]s is a result of %[2]s.\n%[3]s\n", name, f.name, block("type "+name+" struct", strings.Join(fields, "\n")))
	return declaration, name + "{" + strings.Join(values, ", ") + "}"
}

// exported turns a column such as friend.name into FriendName.
func exported(column string) (name string) {
	for word := range strings.FieldsFuncSeq(column, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		letters := []rune(word)
		name += string(unicode.ToUpper(letters[0])) + string(letters[1:])
	}
	return name
}

// group returns the step that finds or adds the row for a match's keys, and counts in it.
func (f *function) group(columns []column, r result, values string) string {
	for _, c := range columns {
		if checkKey(c.Expr.Pos, c.operand); c.present != "" {
			syntax.Refuse(c.Expr.Pos, "grouping by a value that can be null")
		}
	}
	groups, row, number, seen := f.local("groups"), f.local("row"), f.local("number"), f.local("seen")
	fmt.Fprintf(&f.prelude, "%s := map[%s]int{}\n", groups, r.typ)
	counting := f.count(columns, r.variable+"["+number+"]", number)
	add := fmt.Sprintf("%[1]s[%[2]s] = len(%[3]s)\n%[3]s = append(%[3]s, %[2]s)", groups, row, r.variable)
	if counting == "" {
		number = "_"
	} else {
		add = number + " = len(" + r.variable + ")\n" + add
	}
	return fmt.Sprintf("%s := %s\n%s, %s := %s[%[1]s]\n%[6]s\n%[7]s", row, values, number, seen, groups, when("!"+seen, add), counting)
}

// checkKey refuses the kinds whose == in Go is not Cypher's sameness.
func checkKey(at syntax.Pos, o operand) {
	if o.kind == float || o.kind == instant || o.kind == list {
		syntax.Refuse(at, "grouping or DISTINCT on "+string(o.kind))
	}
}

// count returns the statements that add a match to the counts of a row, which has the given number.
func (f *function) count(columns []column, row, number string) string {
	var steps []string
	for _, c := range columns {
		if !c.isCount {
			continue
		}
		step, call := row+c.selector+"++", c.Expr
		if len(call.Args) == 0 || !call.Distinct && call.Args[0].Op == syntax.Variable {
			steps = append(steps, step)
			continue
		}
		counted := f.operand(call.Args[0])
		if call.Distinct {
			checkKey(call.Pos, counted)
			seen, key, v := f.local("counted"), f.local("inGroup"), counted.value()
			fmt.Fprintf(&f.prelude, "type %s struct {\ngroup int\nvalue %s\n}\n%s := map[%[1]s]bool{}\n", key, f.spell(v.typ), seen)
			entry := fmt.Sprintf("%s[%s{%s, %s}]", seen, key, number, v.code)
			step = when("!"+entry, entry+" = true\n"+step)
		}
		steps = append(steps, when(counted.present, step))
	}
	return strings.Join(steps, "\n")
}
