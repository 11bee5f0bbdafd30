// Package graph is graphver's vocabulary: values, nodes, edges, changes and
// versions.
//
// Values, properties, nodes and edges are immutable and comparable, so == tells
// whether two of them have the same content, and they can be map keys.
package graph
