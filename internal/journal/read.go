package journal

import (
	"bytes"
	"context"
	"sync"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
)

var decoder = sync.OnceValue(func() *zstd.Decoder {
	d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(0))
	return d // only invalid options fail
})

// Change returns a version's change from its parent, with every file checked.
func (j *Journal) Change(ctx context.Context, v graph.Version) (*delta.Delta, error) {
	m, err := j.Manifest(ctx, v)
	if err != nil {
		return nil, err
	}
	return j.read(ctx, m)
}

func (j *Journal) read(ctx context.Context, m Manifest) (*delta.Delta, error) {
	pieces := make([]delta.Delta, len(m.NodeParts)+len(m.EdgeParts))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers())
	for i, part := range m.NodeParts {
		group.Go(func() error { return readPart(ctx, j, m, part, scanNode, &pieces[i].Nodes) })
	}
	for i, part := range m.EdgeParts {
		group.Go(func() error { return readPart(ctx, j, m, part, scanEdge, &pieces[len(m.NodeParts)+i].Edges) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	d := new(delta.Delta)
	for i := range pieces {
		d.Take(&pieces[i])
	}
	return d, nil
}

func readPart[E element](ctx context.Context, j *Journal, m Manifest, part Part, scan func(*scanner) E, into delta.List[E]) error {
	lines, err := j.lines(ctx, m, part)
	if err != nil {
		return err
	}
	into.Grow(part.Documents)
	for s := (scanner{rest: lines}); len(s.rest) > 0; {
		c := scanDocument(&s, scan)
		if s.err != nil {
			return damaged(m.folder+"/"+part.Name, s.err)
		}
		into.Add(c)
	}
	return nil
}

func (j *Journal) lines(ctx context.Context, m Manifest, part Part) ([]byte, error) {
	key := m.folder + "/" + part.Name
	data, err := j.get(ctx, key)
	if err != nil {
		return nil, err
	}
	if sha256Hex(data) != part.SHA256 {
		return nil, damaged(key, errChecksum)
	}
	lines, err := decoder().DecodeAll(data, make([]byte, 0, 128*part.Documents))
	if err != nil {
		return nil, damaged(key, err)
	}
	return lines, nil
}

// Lookup returns what a version did to the node and to the edge with an id,
// reading one partition of each. An element that it left alone has a zero change.
func (j *Journal) Lookup(ctx context.Context, v graph.Version, id string) (node delta.NodeChange, edge delta.EdgeChange, err error) {
	m, err := j.Manifest(ctx, v)
	if err != nil {
		return node, edge, err
	}
	if node, err = lookup(ctx, j, m, m.NodeParts, "node", id, scanNode); err != nil {
		return node, edge, err
	}
	edge, err = lookup(ctx, j, m, m.EdgeParts, "edge", id, scanEdge)
	return node, edge, err
}

func lookup[E element](ctx context.Context, j *Journal, m Manifest, parts []Part, kind, id string, scan func(*scanner) E) (c graph.Change[E], err error) {
	if len(parts) == 0 {
		return c, nil
	}
	part := parts[partOf(id, len(parts))]
	lines, err := j.lines(ctx, m, part)
	if err != nil {
		return c, err
	}
	prefix := graph.Text(id).AppendJSON([]byte(`{"type":"` + kind + `","id":`))
	for line := range bytes.Lines(lines) {
		if bytes.HasPrefix(line, prefix) {
			s := scanner{rest: line}
			if c = scanDocument(&s, scan); s.err != nil {
				return c, damaged(m.folder+"/"+part.Name, s.err)
			}
			break
		}
	}
	return c, nil
}
