// Package objgraph queries a program's own structs as a graph, in Cypher or
// Gremlin. It follows the εStore design (Thimmaiah et al., ECOOP 2025).
//
// A [Store] remembers the addresses of the structs that it has captured, and
// copies nothing: a query reads their fields as they are at that moment, returns
// the program's own pointers, and with CREATE, SET and DELETE changes the structs.
//
// # From structs to a graph
//
// A struct is a node, and the name of its type is the label. Its fields,
// exported or not, give the rest:
//
//   - A string, number, bool or time.Time, or a pointer to or a slice of these,
//     is a property. A nil pointer is null.
//   - A pointer to a struct is an edge, whose label is the field's name. So is each
//     such pointer in an interface, a slice, an array or a map, and each struct in a
//     slice. An edge shows only if the structs at both ends are captured.
//   - The fields of an embedded struct value count as the outer struct's own. Those
//     of a named one, and the entries of a map of plain values, are properties with
//     names such as "Address.City".
//
// A tag changes that:
//
//	type Person struct {
//		_       struct{}  `graph:"person"`   // the label
//		Email   string    `graph:"email,id"` // a new name, and the node's id
//		Friends []*Person `graph:"knows"`
//		cache   []byte    `graph:"-"`        // left out
//	}
//
// An id is unique in its store. With ",id=person/" the field's value gets that
// prefix. A node with no id field has a generated id.
//
// # Generated queries
//
// The command objgraphgen, run by go generate, turns marked Cypher constants into
// plain loops over the captured structs.
//
// # Concurrency
//
// A Store and a [Query] may be used from many goroutines, and a query that
// updates runs alone. The store cannot see the program's own writes, so the
// program must not change a captured struct while a query runs.
package objgraph
