package batch

import "github.com/graphver/graphver/internal/ingest"

// survey is what can be learnt of a chunk's edge rows without the rows before
// them. That is most of a first load's work, and it is done on every core.
type survey struct {
	// sound is set if all the edges end at nodes that the batch itself leaves standing.
	sound bool
	// whole lists the rows if the chunk is sound and each of them, unless an
	// earlier row has its id, simply is its edge. Otherwise it is nil.
	whole []hashedRow
}

type hashedRow struct {
	hash uint64
	at   position
}

func (r *resolver) survey(chunk int, standing *idSet) survey {
	c := &r.log.chunks[chunk]
	if c.edges == 0 {
		return survey{}
	}
	var whole []hashedRow
	if r.start.Graph == nil {
		whole = make([]hashedRow, 0, c.edges)
	}
	var scratch []byte
	ends := idCheck{set: standing}
	for row := range r.log.rows(chunk) {
		if !row.Table.Edges {
			continue
		}
		if !ends.add(row.From) || !ends.add(row.To) {
			return survey{}
		}
		if row.Problem != "" || row.Op != ingest.Put && row.Op != ingest.Add || row.ID == "" && r.mixedKeys {
			whole = nil
		} else if whole != nil {
			whole = append(whole, hashedRow{r.edges.hash(row.key(&scratch)), row.at})
		}
	}
	if !ends.settle() {
		return survey{}
	}
	return survey{true, whole}
}

// enterWhole applies the rows of survey.whole, and decodes only those whose ids
// the ledger may have.
func (r *resolver) enterWhole(rows []hashedRow) {
	var row loggedRow
	var first [64]uint64
	for i, next := range rows {
		if i%len(first) == 0 {
			// Loading many slots at once lets their cache misses overlap.
			for j, coming := range rows[i:min(i+len(first), len(rows))] {
				first[j] = r.edges.slots[r.edges.home(coming.hash).slot]
			}
		}
		p := r.edges.home(next.hash)
		if first[i%len(first)]>>32<<32 != p.tag && !r.edges.seek(&p) {
			r.edges.setRow(&p, next.at)
		} else {
			r.log.read(next.at, &row)
			r.rejects.note(&row, r.applyEdge(&row, true))
		}
	}
}
