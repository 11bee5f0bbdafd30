package ingest

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// role is what a column is for.
type role uint8

const (
	roleProperty role = iota
	roleID
	roleFrom
	roleTo
	roleLabel
	roleOp
	roleIgnored
	roleUnnamed
)

// rank says how strongly a column claims its role. The strongest claim wins,
// and the others become properties.
type rank uint8

const (
	rankTyped  rank = iota + 1 // a usual name with a type, such as id:Int
	rankLoose                  // a name that is often a property, such as source
	rankUsual                  // from, nodeId
	rankMarked                 // ~id, :START_ID
	rankMapped                 // named by the mapping
)

// column is one cell of a header.
type column struct {
	written string
	name    string
	role    role
	rank    rank
	kind    string // of table, if the role belongs to only one
	space   string
	label   string // that the column gives every node
	stored  bool   // an id that is a property too
	neo4j   bool
	absent  bool // from this line of JSON, which so leaves the property alone
	typ     valueType
	err     error // reported only if the column is used
}

type header struct {
	columns []column
	// marked headers name their roles with ~ or :, so "id" is just a property.
	marked bool
	// lacks is a column that the mapping names and the header does not have.
	lacks string
}

// parseHeader reads any record as if it were a header. Score says if it is one.
func parseHeader(record *Record, r *rule) *header {
	columns := make([]column, len(record.Cells))
	for i, cell := range record.Cells {
		columns[i] = parseColumn(strings.Clone(strings.TrimSpace(cell)), record.Names)
	}
	if record.broken != "" {
		columns = nil
	}
	return newHeader(columns, r)
}

func newHeader(columns []column, r *rule) *header {
	h := &header{columns: columns}
	for i := range columns {
		columns[i].apply(r)
		h.marked = h.marked || columns[i].rank == rankMarked && columns[i].role != roleOp
	}
	for role, names := range [...][]string{roleID: r.ID, roleFrom: r.From, roleTo: r.To, roleLabel: {r.LabelColumn}, roleOp: {r.OpColumn}} {
		for _, name := range names {
			h.assign(name, role)
		}
	}
	markedKey := slices.ContainsFunc(columns, func(c column) bool { return c.rank == rankMarked && c.role <= roleTo })
	for i := range columns {
		if c := &columns[i]; markedKey && c.rank < rankMarked && c.role < roleOp {
			c.role = roleProperty
		}
	}
	return h
}

// assign gives a role to the column that the mapping names for it.
func (h *header) assign(name string, r int) {
	if name == "" {
		return
	}
	i := slices.IndexFunc(h.columns, func(c column) bool { return c.isNamed(name) })
	if i < 0 {
		h.lacks = name
		return
	}
	h.columns[i].role, h.columns[i].rank, h.columns[i].kind = role(r), rankMapped, ""
}

func (h *header) has(r role) bool {
	return slices.ContainsFunc(h.columns, func(c column) bool { return c.role == r })
}

func (h *header) hasEnds() bool { return h.has(roleFrom) && h.has(roleTo) }

// score is the number of columns with a role, or 0 if this is no header.
func (h *header) score() int {
	if h.lacks != "" || !h.has(roleID) && !h.hasEnds() && (!h.marked || !h.has(roleFrom) && !h.has(roleTo)) {
		return 0
	}
	n := 0
	for _, c := range h.columns {
		if c.role != roleProperty && c.role <= roleOp {
			n++
		}
	}
	return n
}

func (c *column) isNamed(name string) bool {
	return strings.EqualFold(c.written, name) || name != "" && strings.EqualFold(c.name, name)
}

// apply takes the mapping's word on a column's type, or on ignoring it.
func (c *column) apply(r *rule) {
	if slices.ContainsFunc(r.Ignore, c.isNamed) {
		c.role = roleIgnored
		return
	}
	name, ok := r.Types[strings.ToLower(c.written)]
	if ok && c.err != nil {
		c.name, c.err = c.written, nil
	} else if !ok {
		name, ok = r.Types[strings.ToLower(c.name)]
	}
	if ok {
		c.typ, _ = parseType(name) // the mapping has been checked
		c.weaken()
	}
}

// weaken applies the rule that a type makes a usual name a property, unless the
// table needs that column as its id or an end.
func (c *column) weaken() {
	if c.role == roleProperty || c.role > roleOp || c.rank >= rankMarked {
		return
	}
	if c.rank = rankTyped; c.role >= roleLabel {
		c.role = roleProperty
	}
}

// typedName is name:Type, then optionally (cardinality or id space), [] and {options}.
var typedName = regexp.MustCompile(`(?s)^(.*?)\s*:\s*(([A-Za-z_]\w*)\s*(?:\(([^()]*)\))?\s*(?:\[\])?)\s*(?:\{(.*)\})?$`)

func parseColumn(written string, knownTypesOnly bool) column {
	if written == "" {
		return column{role: roleUnnamed}
	}
	if written == "__index_level_0__" { // pandas's row numbers
		return column{written: written, role: roleIgnored}
	}
	parts := typedName.FindStringSubmatch(written)
	if parts == nil || strings.HasSuffix(parts[1], `\`) {
		return namedColumn(written, written)
	}
	c := namedColumn(written, parts[1])
	if marker, ok := neo4jRoles[strings.ToUpper(parts[3])]; ok {
		c.role, c.rank, c.kind, c.space, c.neo4j = marker.role, rankMarked, marker.kind, strings.TrimSpace(parts[4]), true
		c.stored = c.role == roleID && c.name != ""
	} else if c.typ, ok = parseType(parts[2]); ok && (c.name != "" || parts[1] != "") {
		c.weaken()
	} else if c = namedColumn(written, written); !knownTypesOnly {
		c.err = fmt.Errorf(`column %s: %q is not a type; a colon in a name is written "\:"`, Quote(written), parts[2])
	}
	c.takeOptions(parts[5])
	return c
}

var neo4jRoles = map[string]struct {
	role role
	kind string
}{
	"ID": {roleID, ""}, "START_ID": {roleFrom, edgeKind}, "END_ID": {roleTo, edgeKind},
	"LABEL": {roleLabel, nodeKind}, "TYPE": {roleLabel, edgeKind}, "IGNORE": {roleIgnored, ""},
}

var neptuneRoles = map[string]role{"~id": roleID, "~from": roleFrom, "~to": roleTo, "~label": roleLabel, "~labels": roleLabel, "~op": roleOp}

// namedColumn reads a name. One written as a JSON string is a property's,
// exactly as it stands.
func namedColumn(written, name string) column {
	c := column{written: written, name: strings.ReplaceAll(name, `\:`, ":")}
	if strings.HasPrefix(name, `"`) && json.Unmarshal([]byte(name), &c.name) == nil {
		return c
	}
	if marked, ok := neptuneRoles[strings.ToLower(name)]; ok {
		c.role, c.rank = marked, rankMarked
	} else {
		c.role, c.rank, c.kind = plainRole(name)
	}
	return c
}

// takeOptions reads what neo4j-admin allows in braces.
func (c *column) takeOptions(options string) {
	for option := range strings.SplitSeq(options, ",") {
		key, value, _ := strings.Cut(option, ":")
		value = strings.Trim(value, ` '"`)
		switch strings.ToLower(strings.Trim(key, ` '"`)) {
		case "label":
			c.label = value
		case "id-type":
			c.typ, _ = parseType(value)
		case "timezone":
			if c.typ.zone = parseZone(value); c.typ.zone == nil {
				c.err = fmt.Errorf("column %s: %q is not a time zone", Quote(c.written), value)
			}
		}
	}
}

func parseZone(name string) *time.Location {
	if offset, rest, ok := cutOffset(name); ok && rest == "" {
		return time.FixedZone(name, offset)
	}
	if zone, err := time.LoadLocation(name); err == nil && name != "" && name != "Local" {
		return zone
	}
	return nil
}

// fold returns a name in lower case, without the spaces and marks between its
// words. It returns "" for a name too long to be one of ours.
func fold(buffer *[48]byte, name string) []byte {
	folded := buffer[:0]
	if len(name) > len(buffer) {
		return nil
	}
	for _, b := range []byte(name) {
		switch {
		case b >= 'A' && b <= 'Z':
			folded = append(folded, b+'a'-'A')
		case b != ' ' && b != '_' && b != '-' && b != '#':
			folded = append(folded, b)
		}
	}
	return folded
}

// plainRole knows the names that people give their columns.
func plainRole(name string) (role, rank, string) {
	var buffer [48]byte
	folded := fold(&buffer, name)
	switch string(folded) {
	case "id":
		return roleID, rankUsual, ""
	case "nodeid", "vertexid":
		return roleID, rankUsual, nodeKind
	case "edgeid", "relationshipid":
		return roleID, rankUsual, edgeKind
	case "from", "fromnode", "fromid", "fromnodeid", "fromvertex", "sourcenode", "startnode", "startid":
		return roleFrom, rankUsual, edgeKind
	case "to", "tonode", "toid", "tonodeid", "tovertex", "targetnode", "endnode", "endid":
		return roleTo, rankUsual, edgeKind
	case "source", "sourceid", "src", "srcid":
		return roleFrom, rankLoose, edgeKind
	case "target", "targetid", "dst", "dstid", "dest", "destination":
		return roleTo, rankLoose, edgeKind
	case "label":
		return roleLabel, rankUsual, ""
	case "labels", "nodelabel", "edgelabel":
		return roleLabel, rankLoose, ""
	case "op", "operation":
		return roleOp, rankUsual, ""
	}
	if slices.Contains(folded, '/') && listsOperations(name) {
		return roleOp, rankUsual, ""
	}
	return roleProperty, 0, ""
}

// listsOperations knows a header such as "added / removed / updated".
func listsOperations(name string) bool {
	for word := range strings.SplitSeq(name, "/") {
		if _, ok := parseOp(strings.TrimSpace(word)); !ok {
			return false
		}
	}
	return true
}

func parseOp(word string) (Op, bool) {
	var buffer [48]byte
	switch string(fold(&buffer, word)) {
	case "added", "add", "insert", "inserted", "create", "created":
		return Add, true
	case "updated", "update", "modified", "modify", "changed":
		return Update, true
	case "removed", "remove", "deleted", "delete":
		return Remove, true
	case "upsert":
		return Put, true
	}
	return Put, false
}
