package server_test

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/server/servertest"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
	"github.com/graphver/graphver/internal/view"
)

func TestAWriteReachesEveryReplicaOnce(t *testing.T) {
	d := servertest.Social(t)
	c, other := servertest.Start(t, d), servertest.Start(t, d)
	feed := other.Follow("")
	const batch = `{"idempotencyKey":"k","rows":[{"id":"Eve","label":"person"},{"from":"Eve","to":"Alice"}]}`
	c.Write(batch).Is(`{"version":3,"replayed":false}`)
	c.Get("/v1/nodes/Eve").Has(`"version":3`)
	feed.Expect("version 2>3: added Eve, added Eve|edge|Alice")

	other.With(api.HeaderIdempotencyKey, "k").Write(`{"rows":[{"label":"person","id":"Eve"},{"to":"Alice","from":"Eve"}]}`).Is(`{"version":3,"replayed":true}`)
	other.Write(`{"idempotencyKey":"k","rows":[{"id":"Other"}]}`).Refused(api.CodeKeyReused, "another batch")
	other.With(api.HeaderIdempotencyKey, "j").Write(batch).Refused(api.CodeBadRequest, "different")

	d.Rollback(2)
	c.Await(api.PathStatus, `{"version":2,`)
	c.Write(batch).Refused(api.CodeVersionRetired, "rolled back")
}

func TestAKeyOutlivesItsVersion(t *testing.T) {
	d := memdeploy.New(t, 1)
	c := servertest.Start(t, d)
	const first, unchanged = `{"idempotencyKey":"first","rows":[{"id":"a","n":1}]}`, `{"idempotencyKey":"unchanged","rows":[{"id":"a","n":1}]}`
	c.Write(first).Is(`{"version":0,"replayed":false}`)
	c.Write(unchanged).Has(`"replayed":false`)
	c.Write(`{"rows":[{"id":"a","n":2}]}`).Has("version")
	d.Trim()
	c.Write(first).Is(`{"version":0,"replayed":true}`)
	c.Write(unchanged).Has(`"replayed":true`)
	c.Get("/v1/nodes/a").Has(`"n":2`)
}

func TestARefusedWriteMakesNoVersion(t *testing.T) {
	d := servertest.Social(t)
	c := servertest.Start(t, d)
	for condition, message := range map[string]string{
		`{"head":1}`:                                           "the head is version 2",
		`{"nodes":[{"id":"Bob"}]}`:                             `node "Bob" does not exist`,
		`{"nodes":[{"id":"Alice","absent":true}]}`:             `node "Alice" exists`,
		`{"nodes":[{"id":"Alice","properties":{"age":"30"}}]}`: `"age" = 30, not "30"`,
		`{"nodes":[{"id":"Alice","properties":{"age":null}}]}`: `"age" = 30, not null`,
		`{"edges":[{"id":"ad","label":"owns"}]}`:               `"knows", not "owns"`,
	} {
		c.Write(`{"if":`+condition+`,"rows":[{"id":"Eve"}]}`).Refused(api.CodeConditionFailed, message)
	}
	c.Write(`{"rows":[]}`).Refused(api.CodeBadRequest, "rows")
	c.Write(`{"rows":[{"id":"Eve"},7]}`).Refused(api.CodeBadRequest, "row 2")
	c.Write(`{"if":{"hed":2},"rows":[{"id":"Eve"}]}`).Refused(api.CodeBadRequest, "hed")
	c.Write(`{"rows":[{"id":"Eve"},{"from":"Eve","to":"Nobody"}]}`).Refused(api.CodeBatchRefused, "Nobody")
	c.Write(`{"rows":[{"id":"Eve","op":"explode"}]}`).Refused(api.CodeBatchRefused, "explode")
	c.Write(`{"if":{"head":2,"nodes":[{"id":"Alice","properties":{"age":30,"name":null}},{"id":"Eve","absent":true}]},"rows":[{"id":"Eve"}]}`).
		Is(`{"version":3,"replayed":false}`)
	d.Hold("held", `{"id":"Fay"}`)
	c.Write(`{"rows":[{"id":"Gil"}]}`).Refused(api.CodeWriterBusy, "nothing was written")
}

func TestConditionalWritesAtTwoReplicasLoseNothing(t *testing.T) {
	d := memdeploy.New(t, 3)
	d.Ingest("counter", `{"id":"counter","n":0}`)
	replicas := []servertest.Client{servertest.Start(t, d), servertest.Start(t, d)}
	var writers sync.WaitGroup
	for w := range 6 {
		writers.Go(func() {
			for c, done := replicas[w%2], 0; done < 5 && !t.Failed(); {
				n := servertest.Decode[struct{ Results [1]int }](c.Query(`{"gremlin":"g.V().values('n')"}`)).Results[0]
				answer := c.Write(fmt.Sprintf(`{"if":{"nodes":[{"id":"counter","properties":{"n":%d}}]},"rows":[{"id":"counter","n":%d}]}`, n, n+1))
				if answer.Status == http.StatusOK {
					done++
				} else {
					answer.Refused(api.CodeConditionFailed, "counter")
				}
			}
		})
	}
	writers.Wait()
	replicas[0].Query(`{"gremlin":"g.V().values('n')","minVersion":30}`).Is(`{"version":30,"results":[30]}`)
}

func TestAWriteWaitsForAnotherWriterOnlySoLong(t *testing.T) {
	d := servertest.Social(t)
	c := servertest.Start(t, d, func(o *server.Options) { o.Limits.LeaseWait = 10 * time.Millisecond })
	_, err := d.Runner.Publish(t.Context(), func(context.Context, datastore.Table, view.Graph) (jobs.Computed, error) {
		c.Write(`{"rows":[{"id":"Eve"}]}`).Refused(api.CodeWriterBusy, "nothing was written")
		return jobs.Computed{}, context.Canceled
	})
	if err == nil {
		t.Fatal("the other writer was meant to give up")
	}
	c.Write(`{"rows":[{"id":"Eve"}]}`).Is(`{"version":3,"replayed":false}`)
}
