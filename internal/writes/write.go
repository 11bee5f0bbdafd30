package writes

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"slices"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/ingest"
)

// Write is one request, from its arrival to its answer.
type Write struct {
	conditions api.Conditions
	lines      []byte
	rows       *batch.Batch
	receipt    datastore.Write // zero without a key

	deadline time.Time
	done     chan struct{}
	inDraft  bool // its version is the one being published
	answer   api.Written
	err      error
}

// Parse reads a batch's rows, which needs no lease.
func Parse(ctx context.Context, b api.Batch) (*Write, error) {
	if len(b.Rows) == 0 {
		return nil, api.Errorf(api.CodeBadRequest, `a batch needs "rows"`)
	}
	if slices.ContainsFunc(slices.Concat(b.If.Nodes, b.If.Edges), isMalformed) {
		return nil, api.Errorf(api.CodeBadRequest, `a condition needs an "id", and "absent" goes with nothing else`)
	}
	var lines bytes.Buffer
	for i, row := range b.Rows {
		if !bytes.HasPrefix(row, []byte("{")) || json.Compact(&lines, row) != nil {
			return nil, api.Errorf(api.CodeBadRequest, "row %d is not a JSON object", i+1)
		}
		lines.WriteByte('\n')
	}
	w := &Write{conditions: b.If, lines: lines.Bytes()}
	if b.Key != "" {
		w.receipt = datastore.Write{Key: shortHash([]byte(b.Key)), Digest: shortHash(canonical(b))}
	}
	var err error
	w.rows, err = readRows(ctx, w.lines)
	return w, err
}

func isMalformed(c api.Condition) bool {
	return c.ID == "" || c.Absent && (c.Label != "" || len(c.Properties) > 0)
}

func readRows(ctx context.Context, lines []byte) (*batch.Batch, error) {
	return batch.Read(ctx, ingest.NewReader([]ingest.Source{ingest.Bytes("rows.jsonl", lines)}, ingest.Options{}), batch.Options{})
}

// canonical spells a batch the same whatever the order of its objects' keys,
// which a client's second encoding of it need not keep.
func canonical(b api.Batch) []byte {
	text, _ := json.Marshal(b.If) // text, numbers and values cannot fail
	for _, row := range b.Rows {
		var fields map[string]any
		decoder := json.NewDecoder(bytes.NewReader(row))
		decoder.UseNumber()
		_ = decoder.Decode(&fields) // Parse has checked it
		sorted, _ := json.Marshal(fields)
		text = append(text, sorted...)
	}
	return text
}

func shortHash(data []byte) string {
	sum := sha256.Sum256(data)
	return base64.RawURLEncoding.EncodeToString(sum[:15])
}

// Replay returns the answer that the write got before, if the table knows its key.
func (w *Write) Replay(table datastore.Table) (answer api.Written, known bool, err error) {
	if w.receipt.Key == "" {
		return answer, false, nil
	}
	for _, e := range slices.Backward(table.Entries) {
		i := slices.IndexFunc(e.Writes, func(r datastore.Write) bool { return r.Key == w.receipt.Key })
		if i < 0 || e.Status == graph.Pending || e.Status == graph.Failed {
			continue
		}
		if e.Writes[i] != w.receipt {
			return answer, true, errKeyReused()
		}
		version, stands := standingVersion(table, e)
		if !stands {
			return answer, true, api.Errorf(api.CodeVersionRetired, "this write became version %d, which was rolled back; to write it again, give it a new key", e.Version)
		}
		return api.Written{Version: version, Replayed: true}, true, nil
	}
	return answer, false, nil
}

// standingVersion follows a write that a rerun carried into a later version.
func standingVersion(table datastore.Table, e datastore.Entry) (graph.Version, bool) {
	if e.Status != graph.RolledBack {
		return e.Version, true
	}
	for _, later := range table.Entries {
		if (later.Status == graph.Active || later.Status == graph.Deleted) && slices.Contains(later.Steps, e.Version) {
			return later.Version, true
		}
	}
	return 0, false
}

func errKeyReused() error {
	return api.Errorf(api.CodeKeyReused, "the idempotency key was used before, for another batch")
}
