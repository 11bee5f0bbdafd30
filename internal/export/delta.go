package export

import (
	"bufio"
	"fmt"
	"io"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
)

// Delta writes d as JSON Lines rows that make the same change when ingested.
// Each row has the element whole: as it becomes, with a null for each property
// that it loses, or as it was if it is removed. Nodes that are added or updated
// come first, then edges, then nodes that are removed, each by ascending id.
func Delta(w io.Writer, d *delta.Delta) error {
	out := bufio.NewWriterSize(w, bufferSize)
	var line []byte
	write := func(row []byte) {
		line = row
		_, _ = out.Write(row) // the error sticks, and Flush returns it
	}
	nodes := delta.ByID(&d.Nodes)
	for c := range nodes {
		if c.Op() != graph.Removed {
			write(finishRow(c.New.AppendJSON(line[:0]), c.Op(), c.Old.Properties, c.New.Properties))
		}
	}
	for c := range delta.ByID(&d.Edges) {
		shown := c.New
		if c.Op() == graph.Removed {
			shown = c.Old
		}
		write(finishRow(shown.AppendJSON(line[:0]), c.Op(), c.Old.Properties, shown.Properties))
	}
	for c := range nodes {
		if c.Op() == graph.Removed {
			write(finishRow(c.Old.AppendJSON(line[:0]), c.Op(), c.Old.Properties, c.Old.Properties))
		}
	}
	if err := out.Flush(); err != nil {
		return fmt.Errorf("write the changes: %w", err)
	}
	return nil
}

// finishRow reopens an exported line, whose properties come last, to add the
// nulls and the operation.
func finishRow(line []byte, op graph.Op, had, has graph.Properties) []byte {
	line = line[:len(line)-len("}}")]
	empty := has == graph.Properties{}
	for key := range had.All() {
		if had != has && has.Get(key).IsNull() {
			if !empty {
				line = append(line, ',')
			}
			line, empty = append(graph.Text(key).AppendJSON(line), ":null"...), false
		}
	}
	return append(append(append(line, `},"op":"`...), op...), "\"}\n"...)
}
