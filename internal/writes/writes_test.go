package writes

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
	"github.com/graphver/graphver/internal/view"
)

// submitTogether lines the batches up in order, and describes their answers.
func submitTogether(t *testing.T, publisher Publisher, batches ...string) []string {
	q, answers := NewQueue(publisher, time.Minute), make([]string, len(batches))
	q.turn <- struct{}{}
	var callers sync.WaitGroup
	for i, text := range batches {
		var b api.Batch
		if err := json.Unmarshal([]byte(text), &b); err != nil {
			t.Fatal(err)
		}
		w, err := Parse(t.Context(), b)
		if err != nil {
			t.Fatal(err)
		}
		callers.Go(func() {
			answer, err := q.Submit(t.Context(), w)
			if answers[i] = fmt.Sprint(answer); err != nil {
				answers[i] = err.Error()
			}
		})
		memdeploy.Eventually(t, "it waits", func() bool {
			q.mu.Lock()
			defer q.mu.Unlock()
			return len(q.waiting) > i
		})
	}
	<-q.turn
	callers.Wait()
	return answers
}

func TestWritesShareAVersionAndAreJudgedAlone(t *testing.T) {
	d := memdeploy.New(t, 3)
	d.Ingest("first", `{"id":"a"}`)
	got := submitTogether(t, d.Runner,
		`{"idempotencyKey":"k","if":{"head":0},"rows":[{"id":"b"}]}`,
		`{"rows":[{"id":"lost"},{"from":"a","to":"nobody"}]}`,
		`{"rows":[{"from":"a","to":"b"}]}`,
		`{"if":{"head":0},"rows":[{"id":"late"}]}`,
		`{"idempotencyKey":"k","if":{"head":0},"rows":[{"id":"b"}]}`,
		`{"idempotencyKey":"k","rows":[{"id":"c"}]}`,
	)
	if !slices.EqualFunc(got, []string{"{1 false}", "nobody", "{1 false}", "another write", "{1 true}", "another batch"}, strings.Contains) {
		t.Errorf("the answers are %q", got)
	}
	if head, _ := d.Current().Head(); head.Version != 1 || head.Nodes != 2 || head.Edges != 1 || head.Batch != "2 writes" {
		t.Errorf("the head is %+v", head)
	}
}

// lostReply publishes, and then reports a failure.
type lostReply struct{ Publisher }

func (p lostReply) Publish(ctx context.Context, compute func(context.Context, datastore.Table, view.Graph) (jobs.Computed, error)) (jobs.Report, error) {
	_, err := p.Publisher.Publish(ctx, compute)
	return jobs.Report{}, errors.Join(err, errors.New("the reply was lost"))
}

func TestAKeyTellsWhatBecameOfAFailedWrite(t *testing.T) {
	d := memdeploy.New(t, 3)
	const batch = `{"idempotencyKey":"k","rows":[{"id":"a"}]}`
	if got := submitTogether(t, lostReply{d.Runner}, batch)[0]; !strings.Contains(got, "may or may not") {
		t.Errorf("the first answer is %s", got)
	}
	if got := submitTogether(t, d.Runner, batch)[0]; got != "{0 true}" {
		t.Errorf("the second answer is %s", got)
	}
}
