package cypher

import (
	"cmp"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

type (
	value = query.Value
	row   = []query.Value
)

var null value

// kinds is a set of the kinds of value other than null, which anything may be.
type kinds uint32

const (
	aBool  kinds = 1 << query.KindBool
	anInt  kinds = 1 << query.KindInt
	aFloat kinds = 1 << query.KindFloat
	aTime  kinds = 1 << query.KindTime
	aText  kinds = 1 << query.KindText
	aNode  kinds = 1 << query.KindNode
	anEdge kinds = 1 << query.KindEdge
	aPath  kinds = 1 << query.KindPath
	aList  kinds = 1 << query.KindList
	aMap   kinds = 1 << query.KindMap

	aNumber   = anInt | aFloat
	anElement = aNode | anEdge
	mapLike   = aMap | anElement
	anything  = aBool | aNumber | aTime | aText | mapLike | aPath | aList
)

func kindOf(v value) kinds { return 1 << v.Kind() }

func (k kinds) String() string {
	var names []string
	for kind := query.KindNull; kind <= query.KindToken; kind++ {
		switch name := kind.String(); {
		case k&(1<<kind) == 0:
		case kind == query.KindEdge:
			names = append(names, "a relationship")
		case kind == query.KindInt:
			names = append(names, "an integer")
		case kind == query.KindText || kind == query.KindNull:
			names = append(names, name)
		default:
			names = append(names, "a "+name)
		}
	}
	return strings.Join(names, " or ")
}

// staticType is what is known of an expression before it runs.
type staticType struct {
	kinds kinds
	items kinds // if it is a list
}

var unknown = typeOf(anything)

func typeOf(k kinds) staticType       { return staticType{k, anything} }
func listOf(k kinds) staticType       { return staticType{aList, cmp.Or(k, anything)} }
func (t staticType) item() staticType { return typeOf(t.items) }

// mismatch is the message for a value of the wrong kind.
const mismatch = "%s takes %s, not %s"

// require refuses an expression that can only be of other kinds than those allowed.
func (e expr) require(allowed kinds, user string) expr {
	if e.kinds&allowed == 0 {
		syntax.Fail(e.at, invalidType, mismatch, user, allowed, e.kinds)
	}
	return e
}
