package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
)

// maxLayouts bounds the cache of layouts, for files whose every row has other keys.
const maxLayouts = 4096

// jsonRows reads each line as a table of one row, whose header is the line's
// keys. So a mapping means for JSON Lines what it means for any other file.
type jsonRows struct {
	file       *file
	kindByName string
	object     jsonObject
	layouts    map[string]*layout
	last       *layout
	// shape and lastShape spell a line's kind and keys.
	shape, lastShape []byte
}

func (f *file) readJSONLines(text *scanner) error {
	j := &jsonRows{file: f, kindByName: f.kindByName(), layouts: map[string]*layout{}}
	j.object.dateOrder = f.rule.DateOrder
	unknown := &Table{File: f.Name}
	for first := true; !text.done(); text.advance() {
		line, err := text.peekLine()
		if err != nil {
			return err
		}
		if trim(line.text) == "" {
			continue
		}
		row, err := j.row(line)
		if fault, ok := errors.AsType[*Fault](err); ok {
			fault.Line = line.Line
			return fault
		}
		if err != nil && first {
			if !f.mustBeRows() {
				return errNotRows
			}
			if start := trim(line.text); start == "{" || start[0] == '[' {
				return Faultf(line.Line, "this is a JSON document, not JSON Lines with one object on each line; jq -c '.[]' converts an array")
			}
		}
		if first = false; err != nil {
			row = &Row{Table: unknown, Line: line.Line, Problem: err.Error(), Text: line.text}
		}
		if err := f.yield(row); err != nil {
			return err
		}
	}
	return nil
}

func (j *jsonRows) row(line *Record) (*Row, error) {
	if line.broken != "" {
		return nil, errors.New(line.broken)
	}
	o := &j.object
	if err := o.parse(strings.TrimPrefix(line.text, utf8Mark)); err != nil {
		return nil, err
	}
	kind, err := j.takeKind()
	if err != nil {
		return nil, err
	}
	l, err := j.layoutFor(kind)
	if err != nil {
		return nil, err
	}
	o.Line, o.text = line.Line, line.text
	row := l.row(&o.Record)
	return row, l.numbers.conflict(line.Line)
}

// takeKind returns what the line's "type" says, and marks that key as used. In
// a line with no "properties", any other type is a property like the rest.
func (j *jsonRows) takeKind() (string, error) {
	o := &j.object
	for i, m := range o.members {
		if m.place != topLevel || !strings.EqualFold(m.key, "type") {
			continue
		}
		for _, kind := range [...]string{nodeKind, edgeKind} {
			if strings.EqualFold(trim(o.Cells[i]), kind) {
				o.members[i].place = used
				return kind, nil
			}
		}
		if o.hasProperties {
			return "", fmt.Errorf("the type %s is not node or edge", Quote(o.Cells[i]))
		}
	}
	return "", nil
}

func (j *jsonRows) layoutFor(kind string) (*layout, error) {
	j.shape = append(j.shape[:0], kind...)
	for _, m := range j.object.members {
		// No key holds these bytes, which are not UTF-8.
		j.shape = append(append(j.shape, 0xfd+byte(m.place)), m.key...)
	}
	if j.last != nil && string(j.shape) == string(j.lastShape) {
		return j.last, nil
	}
	l := j.layouts[string(j.shape)]
	if l == nil {
		var err error
		if l, err = j.newLayout(kind); err != nil {
			return nil, err
		}
		if len(j.layouts) == maxLayouts {
			clear(j.layouts)
		}
		j.layouts[string(j.shape)] = l
	}
	j.last, j.shape, j.lastShape = l, j.lastShape, j.shape
	return l, nil
}

func (j *jsonRows) newLayout(kind string) (*layout, error) {
	r := *j.file.rule
	r.Kind = cmp.Or(kind, r.Kind)
	var columns []column
	for _, m := range j.object.members {
		c := column{name: strings.Clone(m.key)}
		switch m.place {
		case used:
			c.role = roleIgnored
		case topLevel:
			c.written = c.name
			if c.role, c.rank, c.kind = plainRole(c.name); neptuneRoles[c.name] != roleProperty {
				c.role, c.rank = neptuneRoles[c.name], rankMarked
			}
		case inProperties:
			c.written = "properties." + c.name
		}
		columns = append(columns, c)
	}
	// A line may leave out a key that is null, where a table would have an empty cell.
	for _, name := range slices.Concat(r.Key, []string{r.LabelColumn, r.OpColumn}) {
		if name != "" && !slices.ContainsFunc(columns, func(c column) bool { return c.isNamed(name) }) {
			columns = append(columns, column{written: name, name: name, absent: true})
		}
	}
	h := newHeader(columns, &r)
	if h.score() == 0 && h.lacks == "" {
		return nil, errors.New(`the line has neither "id" nor "from" and "to"`)
	}
	l, err := newLayout(j.file.Name, h, &r, j.kindByName)
	if err != nil {
		return nil, err
	}
	l.native, l.ragged, l.opIsOptional = true, true, true
	return l, nil
}

// place says where in a line a key stands.
type place uint8

const (
	topLevel place = iota
	inProperties
	used
)

type member struct {
	key   string
	place place
}

// jsonObject is one line, flattened: its own members and those of its
// "properties" are the cells of a record.
type jsonObject struct {
	Record
	members       []member
	hasProperties bool
	dateOrder     string
	jsonCursor
}

func (o *jsonObject) parse(line string) error {
	o.Cells, o.Values, o.Unreadable, o.members, o.hasProperties = o.Cells[:0], o.Values[:0], nil, o.members[:0], false
	o.jsonCursor = jsonCursor{line: line}
	if err := o.parseMembers(topLevel); err != nil {
		return err
	}
	if o.next() != 0 || o.at < len(line) {
		return o.malformed()
	}
	return nil
}

func (o *jsonObject) parseMembers(where place) error {
	if !o.accept('{') {
		return o.malformed()
	}
	for first := true; !o.accept('}'); first = false {
		if !first && !o.accept(',') || o.next() != '"' {
			return o.malformed()
		}
		key, err := o.string()
		if err != nil {
			return err
		}
		if !o.accept(':') {
			return o.malformed()
		}
		if start := o.next(); where == topLevel && strings.EqualFold(key, "properties") && (start == '{' || start == 'n') {
			if o.hasProperties = true; start == '{' {
				err = o.parseMembers(inProperties)
			} else {
				_, err = o.skip()
			}
		} else {
			err = o.parseValue(member{key, where})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (o *jsonObject) parseValue(m member) error {
	if len(o.members) == MaxColumns {
		return Faultf(0, "the line has more than the limit of %d keys", MaxColumns)
	}
	var text string
	var value graph.Value
	var err, unreadable error
	if o.next() == '"' {
		text, err = o.string()
		value = graph.Text(text)
	} else if text, err = o.skip(); err == nil {
		if value, unreadable = jsonValue(text, o.dateOrder); text == "null" {
			text = ""
		}
	}
	if err != nil {
		return err
	}
	if unreadable != nil {
		o.MarkUnreadable(len(o.Cells), unreadable.Error())
	}
	o.members, o.Cells, o.Values = append(o.members, m), append(o.Cells, text), append(o.Values, value)
	return nil
}
