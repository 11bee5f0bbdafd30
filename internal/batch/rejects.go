package batch

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// rejects collects bad rows. Once the batch is sure to be refused it keeps only
// the first few of each pass, and counts the rest.
type rejects struct {
	batch *Batch
	list  []reject
	// count leaves out the rows that a replay may skip, which are in excused.
	count, excused int64
	inPass         int
	nodes          map[string]struct{}
}

type reject struct {
	at      position
	reason  string
	excused bool
}

func newRejects(b *Batch) *rejects { return &rejects{batch: b, nodes: map[string]struct{}{}} }

func (r *rejects) nextPass() { r.inPass = 0 }

func (r *rejects) total() int64 { return r.batch.nodeRows + r.batch.edgeRows }

func (r *rejects) allowed() bool { return r.batch.options.MaxRejects.allows(r.count, r.total()) }

// note takes the reason why a row was refused, or "" if it was not.
func (r *rejects) note(row *loggedRow, reason string) {
	if reason == "" {
		return
	}
	if !row.Table.Edges && row.ID != "" {
		r.nodes[row.ID] = struct{}{}
	}
	if row.optional {
		r.excused++
	} else {
		r.count++
		r.inPass++
	}
	if r.inPass <= shownFaults || r.allowed() {
		r.list = append(r.list, reject{row.at, reason, row.optional})
	}
}

func (r *rejects) hasNode(id string) bool {
	_, found := r.nodes[id]
	return found
}

func (r *rejects) sort() {
	slices.SortFunc(r.list, func(a, b reject) int { return cmp.Compare(a.at, b.at) })
}

func (r *rejects) positions() []position {
	r.sort()
	positions := make([]position, len(r.list))
	for i := range r.list {
		positions[i] = r.list[i].at
	}
	return positions
}

// verdict returns a result with no delta yet, or the refusal.
func (r *rejects) verdict() (*Result, error) {
	r.sort()
	var faults []ingest.Fault
	var row loggedRow
	for _, bad := range r.list {
		if len(faults) < shownFaults && (!bad.excused || r.allowed()) {
			r.batch.log.read(bad.at, &row)
			faults = append(faults, row.fault(bad.reason))
		}
	}
	var checks []Check
	if limit := r.batch.options.MaxRejects; !limit.none() {
		measured := fmt.Sprintf("%d of %d rows are bad (%s)", r.count, r.total(), percentage(r.count, r.total()))
		checks = append(checks, Check{"max-rejects", measured, limit.String(), r.allowed()})
	}
	if !r.allowed() {
		return nil, &Refusal{Faults: faults, Count: r.count, Checks: checks}
	}
	return &Result{Rows: r.total(), Rejected: r.count + r.excused, Faults: faults, Checks: checks}, nil
}

// rejectedLine is one line of the rejects file. It has the text of a row that
// could not be read, or else the row in the form that JSON Lines input has.
type rejectedLine struct {
	ingest.Fault
	Text string       `json:"text,omitempty"`
	Row  *rejectedRow `json:"row,omitempty"`
}

type rejectedRow struct {
	Type       string           `json:"type"`
	Op         string           `json:"op"`
	ID         string           `json:"id,omitempty"`
	From       string           `json:"from,omitempty"`
	To         string           `json:"to,omitempty"`
	Label      string           `json:"label,omitempty"`
	Properties graph.Properties `json:"properties"`
}

func (r *rejects) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	var row loggedRow
	for _, bad := range r.list {
		r.batch.log.read(bad.at, &row)
		line := rejectedLine{Fault: row.fault(bad.reason), Text: row.Text}
		if row.Problem == "" {
			line.Row = &rejectedRow{kindOf(&row), row.Op.String(), row.ID, row.From, row.To, row.Label, row.Properties}
		}
		if err := encoder.Encode(line); err != nil {
			return err
		}
	}
	return nil
}
