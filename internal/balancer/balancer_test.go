package balancer

import (
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/guard"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/server/servertest"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
)

const count = `{"gremlin":"g.V().count()"}`

// member is a real replica, behind a fault that a test can set. Health checks pass it by.
type member struct {
	*server.Server
	fault    atomic.Pointer[http.HandlerFunc]
	requests atomic.Int64
}

func (m *member) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path != api.PathStatus {
		m.requests.Add(1)
		if fault := m.fault.Load(); fault != nil {
			(*fault)(w, r)
			return
		}
	}
	m.Server.ServeHTTP(w, r)
}

func (m *member) set(fault http.HandlerFunc) { m.fault.Store(&fault) }

func members(t *testing.T, d *memdeploy.Deployment, n int, adjust ...func(*server.Options)) (all []*member) {
	for range n {
		all = append(all, &member{Server: servertest.New(t, d, adjust...)})
	}
	return all
}

// balance returns once every replica has been checked.
func balance(t *testing.T, replicas []*member, adjust ...func(*Options)) servertest.Client {
	options := DefaultOptions()
	options.CheckInterval, options.CheckTimeout = 10*time.Millisecond, time.Minute
	for _, m := range replicas {
		options.Replicas = append(options.Replicas, servertest.Listen(t, m).URL)
	}
	for _, f := range adjust {
		f(&options)
	}
	b, err := New(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	c := servertest.Listen(t, b)
	memdeploy.Eventually(t, "all are up", func() bool {
		return strings.Count(c.Bearing(options.Policy.ReadToken).Get("/v1/replicas").Body, `"up":true`) == len(replicas)
	})
	return c
}

func TestReadsAreRetriedElsewhere(t *testing.T) {
	for name, fault := range map[string]http.HandlerFunc{
		"dies before its answer": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"dies within its answer": func(w http.ResponseWriter, _ *http.Request) {
			_, _ = w.Write([]byte(`{"version":2,"res`))
			_ = http.NewResponseController(w).Flush()
			panic(http.ErrAbortHandler)
		},
		"is overloaded": func(w http.ResponseWriter, _ *http.Request) { api.Errorf(api.CodeOverloaded, "full").Write(w) },
	} {
		t.Run(name, func(t *testing.T) {
			replicas := members(t, servertest.Social(t), 2)
			c := balance(t, replicas)
			replicas[0].set(fault)
			c.Query(count).Is(`{"version":2,"results":[2]}`)
			if replicas[0].requests.Load() != 1 {
				t.Error("the faulty replica was not tried once")
			}
			replicas[1].set(fault)
			if answer := c.Query(count); !api.ParseError(answer.Status, []byte(answer.Body)).Code.Retryable() {
				t.Errorf("with no replica left it answers %d %s", answer.Status, answer.Body)
			}
		})
	}
}

func TestARefusalOfTheQueryIsFinal(t *testing.T) {
	replicas := members(t, servertest.Social(t), 2)
	balance(t, replicas).Query(`{"gremlin":"g.V("}`).Refused(api.CodeBadQuery, "")
	if n := replicas[0].requests.Load() + replicas[1].requests.Load(); n != 1 {
		t.Errorf("it was sent %d times", n)
	}
}

// silent is a response that never leaves the replica.
type silent struct{ http.ResponseWriter }

func (silent) Write([]byte) (int, error) { panic(http.ErrAbortHandler) }

func TestAWriteWhoseAnswerIsLostIsMadeOnce(t *testing.T) {
	d := servertest.Social(t)
	replicas := append(members(t, d, 1, func(o *server.Options) { o.Publisher = nil }), members(t, d, 2)...)
	c := balance(t, replicas)
	replicas[1].set(func(w http.ResponseWriter, r *http.Request) { replicas[1].Server.ServeHTTP(silent{w}, r) })
	c.Write(`{"if":{"head":2},"rows":[{"id":"Eve"}]}`).Is(`{"version":3,"replayed":true}`)
	if replicas[0].requests.Load() != 0 {
		t.Error("a replica that takes no writes was sent one")
	}
	c.Query(count).Is(`{"version":3,"results":[3]}`)
}

func TestTheHeadGoesBackOnlyByARollback(t *testing.T) {
	d := servertest.Social(t)
	// These replicas never poll, so only the balancer's demand moves them.
	var replicas []*member
	for range 2 {
		r := d.Replica()
		s, err := server.New(server.Options{Replica: r, Blobs: d.Blobs, Limits: server.DefaultLimits()})
		if err != nil || r.Sync(t.Context()) != nil {
			t.Fatal("the replica did not start", err)
		}
		replicas = append(replicas, &member{Server: s})
	}
	c := balance(t, replicas)
	d.Ingest("week3", `{"id":"Eve"}`)
	c.Query(`{"gremlin":"g.V().count()","minVersion":3}`).Is(`{"version":3,"results":[3]}`)
	replicas[0].set(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	c.Query(count).Is(`{"version":3,"results":[3]}`)

	d.Rollback(2)
	c.Follow("after=3&follow=false").Expect("rollback 3>2: removed Eve")
	replicas[1].fault.Store(replicas[0].fault.Swap(nil))
	c.Query(count).Is(`{"version":2,"results":[2]}`)
}

func TestOverloadIsShed(t *testing.T) {
	replicas := members(t, servertest.Social(t), 2)
	c, release := balance(t, replicas, func(o *Options) { o.MaxInFlight = 1 }), make(chan struct{})
	var waiting sync.WaitGroup
	for _, m := range replicas {
		m.set(func(w http.ResponseWriter, r *http.Request) {
			<-release
			m.Server.ServeHTTP(w, r)
		})
	}
	for range replicas {
		waiting.Go(func() { c.Query(count).Has(`"version":2`) })
	}
	memdeploy.Eventually(t, "both are busy", func() bool { return replicas[0].requests.Load()+replicas[1].requests.Load() == 2 })
	c.Query(count).Refused(api.CodeOverloaded, "--max-in-flight")
	close(release)
	waiting.Wait()
	c.Get(api.PathMetrics).Has("graphver_balancer_shed_total 1")
}

func TestFeedsAndSocketsOutliveAReplica(t *testing.T) {
	d := servertest.Social(t)
	replicas := members(t, d, 2)
	c := balance(t, replicas)
	feed, socket := c.Follow("after=1"), c.Dial()
	feed.Expect("version 1>2: removed Bob, removed ab")
	socket.Expect("g_v0.V('Carl').id()", `200 "Carl"`)
	replicas[0].set(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	replicas[0].Drain()
	d.Ingest("week3", `{"id":"Eve"}`)
	feed.Expect("version 2>3: added Eve")
	socket.Expect("g.V('Eve').id()", `200 "Eve"`)
	socket.Expect("g_v0.V()", "499")
	socket.Expect("g.V(", "597")
}

func TestTokensPassThrough(t *testing.T) {
	policy := guard.Policy{ReadToken: "reader", WriteToken: "writer"}
	c := balance(t, members(t, servertest.Social(t), 1, func(o *server.Options) { o.Policy = policy }), func(o *Options) { o.Policy = policy })
	for _, path := range []string{api.PathVersions, api.PathMetrics, "/v1/replicas"} {
		c.Get(path).Refused(api.CodeUnauthorized, "token")
	}
	c.Get(api.PathReady).Is(`{"ok":true}`)
	c.Get("/console/main.js").Has("import")
	c.Dial().Expect("g.V()", "407")
	reader := c.Bearing("reader")
	reader.Dial().Expect("g.V('Alice').id()", `200 "Alice"`)
	reader.With("Origin", "https://other.example").Query(count).Refused(api.CodeForbidden, "--allow-origin")
	reader.Write(`{"rows":[{"id":"Eve"}]}`).Refused(api.CodeForbidden, "write token")
	c.Bearing("writer").Write(`{"rows":[{"id":"Eve"}]}`).Has(`"version":3`)
}

func TestASlowedReplicaGetsLessTraffic(t *testing.T) {
	replicas := members(t, servertest.Social(t), 3)
	c, slowed := balance(t, replicas), replicas[0]
	slowed.set(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(100 * time.Millisecond)
		slowed.Server.ServeHTTP(w, r)
	})
	const readers, each = 4, 300
	var reading sync.WaitGroup
	for range readers {
		reading.Go(func() {
			for range each {
				c.Query(count).Has(`"version":2`)
			}
		})
	}
	reading.Wait()
	n := slowed.requests.Load()
	if t.Logf("it got %d of %d requests", n, readers*each); n > readers*each/10 {
		t.Error("an even share would be a third, and it should get under a tenth")
	}
}
