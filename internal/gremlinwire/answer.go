package gremlinwire

import (
	"math"
	"sync"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/query"
)

const (
	defaultBatchSize = 64
	// frameBytes ends a batch early, since drivers refuse frames of a few megabytes.
	frameBytes = 256 << 10
)

// answer cuts results into frames. A full batch waits for one more result,
// because only the last frame may say that it is the last.
type answer struct {
	encoding
	request   *Request
	batchSize int
	maxBytes  int

	batch   reply
	scratch []byte
	frames  []byte
	err     error
}

var answers = sync.Pool{New: func() any { return new(answer) }}

func newAnswer(r *Request, version graph.Version, maxBytes int) *answer {
	a := answers.Get().(*answer)
	a.request, a.batch.version, a.maxBytes = r, version, maxBytes
	return a
}

func (a *answer) release() {
	if cap(a.batch.results) <= 2*frameBytes {
		*a = answer{batch: reply{results: a.batch.results[:0]}, scratch: a.scratch}
		answers.Put(a)
	}
}

// add takes a bulk of zero for a result that is no traverser.
func (a *answer) add(v query.Value, bulk int64) bool {
	if bulk == math.MaxInt64 { // where bulks stop growing
		a.err = api.Errorf(api.CodeResultTooLarge, "a result comes more often than 64 bits can count")
		return false
	}
	if a.batch.count == a.batchSize || len(a.batch.results) >= frameBytes {
		a.endFrame(statusPartial)
	}
	a.room = a.maxBytes - len(a.frames)
	a.batch.results = a.request.format.appendResult(a.batch.results, &a.encoding, v, bulk)
	a.batch.count++
	if len(a.batch.results) > a.room {
		a.err = api.Errorf(api.CodeResultTooLarge, "the result is over the limit of %d bytes (--max-result): ask for less at a time", a.maxBytes)
	}
	return a.err == nil
}

func (a *answer) endFrame(status status) {
	a.batch.status = status
	a.scratch = a.request.format.appendReply(a.scratch[:0], a.request.id, a.batch)
	a.frames = api.AppendFrame(a.frames, a.scratch)
	a.batch.count, a.batch.results = 0, a.batch.results[:0]
}

func (a *answer) finish() ([]byte, error) {
	switch {
	case a.err != nil:
		return nil, a.err
	case a.batch.count == 0:
		a.endFrame(statusEmpty)
	default:
		a.endFrame(statusDone)
	}
	return a.frames, nil
}
