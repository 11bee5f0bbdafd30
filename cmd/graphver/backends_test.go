//go:build integration && unix

package main_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/graphver/graphver/fixtures"
	"github.com/graphver/graphver/internal/blob/s3blob"
	"github.com/graphver/graphver/internal/testkit/services"
	"github.com/graphver/graphver/internal/testkit/shared"
)

// cloud is the graph on Gremlin Server, the table in DynamoDB and the journal in S3.
type cloud struct {
	gremlin *services.GremlinServer
	moto    *services.MotoServer
}

func (c cloud) operator(t *testing.T) (o *operator, source string) {
	o = newOperator(t, c.moto.Env()...)
	source, err := c.gremlin.NewGraph(services.TinkerGraph)
	o.must(err)
	bucket, err := c.moto.NewBucket()
	o.must(err)
	o.env = append(o.env, "GRAPHVER_GRAPH="+c.gremlin.URL(source), "GRAPHVER_DATASTORE="+c.moto.NewTable()+"&lease=1s", "GRAPHVER_JOURNAL="+bucket+"/journal")
	return o, source
}

func TestOnGremlinServerDynamoDBAndS3(t *testing.T) {
	gremlin, err := services.Gremlin(services.QuickJVM...)
	if err != nil {
		t.Fatal(err)
	}
	defer gremlin.Stop()
	moto, err := services.Moto()
	if err != nil {
		t.Fatal(err)
	}
	defer moto.Stop()
	c := cloud{gremlin, moto}
	t.Run("worked histories", c.workedHistories)
	t.Run("air-routes", c.airRoutes)
	t.Run("batches in S3", c.batchesInS3)
	for name, test := range onEveryBackEnd {
		t.Run(name, func(t *testing.T) {
			o, _ := c.operator(t)
			test(o)
		})
	}
}

func (c cloud) workedHistories(t *testing.T) {
	script, _ := filepath.Abs("testdata/stored_graph.py")
	for name, want := range map[string]string{
		"links timeslice split": "['node4']\n['node5']\n",
		"links labels split":    "['node4']\n['node5']\n['node6']\n",
		"social labels proxy":   "['phoneNumber2', 'phoneNumber3']\n['phoneNumber4', 'phoneNumber5']\n['phoneNumber4']\n[]\n[]\n",
	} {
		o, source := c.operator(t)
		o.must(os.CopyFS(o.dir, fixtures.Batches))
		words := strings.Fields(name)
		for week := range 3 {
			o.run("ingest", "--layout", words[1], "--state", words[2], fmt.Sprintf("%s/week%d", words[0], week))
		}
		if end := endingOf(o.command(services.Tool("drivers", "python", "bin", "python"), script, "ws://"+c.gremlin.Addr()+"/gremlin", source, name)); end.stdout != want {
			t.Errorf("%s by gremlinpython: %+v, want %s", name, end, want)
		}
		o.run("verify")
	}
}

func (c cloud) airRoutes(t *testing.T) {
	o, _ := c.operator(t)
	releases := []struct {
		name                          string
		nodes, edges, oneHop, twoHops int
	}{{"2018-10-07", 3657, 53907, 78, 938}, {"2019-04-27", 3682, 56112, 79, 952}, {"2019-10-14", 3709, 57158, 80, 972}, {"2020-02-01", 3742, 57574, 80, 975}}
	for _, r := range releases {
		o.run("ingest", "--retain", "4", "--full", "--edge-key", "from,to,label", shared.Data(t, "air-routes", r.name))
	}
	for v, r := range releases {
		for text, want := range map[string]int{
			"g.V().count()": r.nodes, "g.E().count()": r.edges,
			"g.V('3').out('route').count()": r.oneHop, "g.V('3').out('route').out('route').dedup().count()": r.twoHops,
		} {
			if got := o.run("query", "--from", "graph", "--version", fmt.Sprint(v), text); got != fmt.Sprintln(want) {
				t.Errorf("%s in %s is %s, want %d", text, r.name, got, want)
			}
		}
	}
}

func (c cloud) batchesInS3(t *testing.T) {
	o, _ := c.operator(t)
	c.moto.Setenv()
	bucket, err := c.moto.NewBucket()
	o.must(err)
	files, err := s3blob.Open(t.Context(), bucket)
	o.must(err)
	for key, content := range map[string]string{"first.jsonl": ring(0), "inbox/week2/all.jsonl": ring(2), "inbox/week2/_SUCCESS": "", "inbox/week10/all.jsonl": ring(10)} {
		o.must(files.Create(t.Context(), key, []byte(content)))
	}
	o.run("ingest", bucket+"/first.jsonl")
	o.run("schedule", "--inbox", bucket+"/inbox", "--once", "--require-success")
	o.headIs(2)
	o.run("schedule", "--inbox", bucket+"/inbox", "--once", "--settle", "0s")
	o.headIs(10)
}

func TestOnPostgres(t *testing.T) {
	server, err := services.Postgres("fsync=off")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Stop()
	newDatabase := func(o *operator) string {
		url, err := server.NewDatabase()
		o.must(err)
		return url
	}
	for name, test := range onEveryBackEnd {
		t.Run(name, func(t *testing.T) {
			o := newOperator(t)
			url := newDatabase(o)
			o.env = []string{"GRAPHVER_GRAPH=" + url, "GRAPHVER_DATASTORE=" + url + "&lease=1s"}
			test(o)
		})
	}
	t.Run("a password is shown nowhere", func(t *testing.T) {
		o := newOperator(t, "GRAPHVER_LOG_LEVEL=debug")
		o.keepsSecret(newDatabase(o), server.Stop)
	})
}

var onEveryBackEnd = map[string]func(*operator){
	"every command":          (*operator).tryEveryCommand,
	"kills":                  func(o *operator) { o.surviveKills(3) },
	"a writer that is woken": (*operator).wakeAWriter,
}

func (o *operator) tryEveryCommand() {
	for _, step := range []struct {
		job  []string
		head int
	}{
		{[]string{"ingest", o.ringFile(0)}, 0},
		{[]string{"pin", "0"}, 0},
		{[]string{"ingest", "--hold", o.ringFile(1)}, 0},
		{[]string{"activate", "1"}, 1},
		{[]string{"rollback", "0"}, 0},
		{[]string{"rerun", "1", o.ringFile(2)}, 2},
		{[]string{"prune", "--journal", "--dangling"}, 2},
		{[]string{"verify", "--repair"}, 2},
	} {
		o.run(step.job...)
		o.headIs(step.head)
	}
	if diff, history := o.run("diff", "0", "2"), o.run("history", "n001"); !strings.Contains(diff, fmt.Sprint(ringSize, " updated")) || !strings.Contains(history, `"week":2`) {
		o.Errorf("%s%s", diff, history)
	}

	// It moves out and back in another layout, while readers go on.
	graph := o.variable("GRAPHVER_GRAPH")
	o.env = append(o.env, "GRAPHVER_GRAPH=", "GRAPHVER_GRAPH_PASSWORD="+services.PostgresPassword)
	stop := o.keepReading()
	defer stop()
	o.run("migrate", "--graph", "sqlite:graph.db")
	o.run("migrate", "--graph", graph, "--layout", "labels", "--state", "proxy", "--overwrite")
	stop()
	o.run("verify")
}

func (o *operator) wakeAWriter() {
	o.run("ingest", o.ringFile(0))
	sleeper := o.startBlockedWriter()
	o.must(sleeper.Process.Signal(syscall.SIGSTOP))
	o.runOnceFree("ingest", o.ringFile(1))
	table := o.run("versions", "--json")
	o.must(sleeper.Process.Signal(syscall.SIGCONT))
	if end := sleeper.feed(ring(2)); end.code == 0 || o.run("versions", "--json") != table {
		o.Errorf("the writer that woke: %+v", end)
	}
	o.headIs(1)
	o.run("verify")
}

func (o *operator) keepsSecret(url string, stopServer func()) {
	const password = services.PostgresPassword
	check := func(code int, args ...string) {
		o.Helper()
		end := o.try(args...)
		settings, _ := os.ReadFile(o.path(".graphver/graphver.toml"))
		if end.code != code || strings.Contains(end.stdout+end.stderr+string(settings), password) {
			o.Errorf("%q: %+v\n%s", args, end, settings)
		}
	}
	wrong := strings.Replace(url, password, password+"x", 1)
	check(1, "ingest", "--graph", wrong, "--json", o.ringFile(0))
	check(1, "ingest", "--datastore", wrong, o.ringFile(0))
	check(1, "ingest", "--graph", url+"&connect_timeout=soon", o.ringFile(0))
	check(0, "ingest", "--graph", url, "--datastore", url, o.ringFile(0))
	check(1, "versions")
	o.env = append(o.env, "GRAPHVER_GRAPH_PASSWORD="+password, "GRAPHVER_DATASTORE_PASSWORD="+password)
	check(0, "verify")
	check(0, "versions", "--json")
	check(2, "ingest", "--graph", strings.Replace(url, "/db", "/other", 1), o.ringFile(1))
	check(1, "migrate", "--graph", strings.Replace(url, "/db", "/other", 1))
	stopServer()
	check(1, "query", "--from", "graph", "--graph", url, "g.V()")
}
