//go:build integration

package gremlindb_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/blob/s3blob"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/jobs/jobstest"
)

const loaderRole = "arn:aws:iam::000000000000:role/loader"

// loader is the stand-in's bulk loader. It reads its files from moto.
type loader struct {
	*standIn
	bucket string
	// outcomes are the statuses of the first jobs, which load nothing. The others run.
	outcomes []string
	// loseEdges makes the jobs drop edges without a word.
	loseEdges bool
	// polled, if set, is told of each poll.
	polled func()

	mu   sync.Mutex
	jobs []loaderJob
	rows int
}

type loaderJob struct {
	Source string `json:"fullUri"`
	Status string `json:"status"`
}

func newLoader(t *testing.T, outcomes ...string) *loader {
	bucket, err := motoServer(t).NewBucket()
	must(t, err)
	l := &loader{standIn: newStandIn(t), bucket: bucket, outcomes: outcomes}
	for pattern, answer := range map[string]func(*http.Request) string{"POST /loader": l.start, "GET /loader": l.list, "GET /loader/{id}": l.poll, "DELETE /loader/{id}": l.cancel} {
		l.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			l.mu.Lock()
			defer l.mu.Unlock()
			fmt.Fprintf(w, `{"status":"200 OK","payload":%s}`, answer(r))
		})
	}
	return l
}

func (l *loader) url() string {
	return l.standIn.url() + oneWriter + "&bulk-from=1&role=" + loaderRole + "&bulk=" + l.bucket
}

func (l *loader) start(r *http.Request) string {
	var request map[string]string
	if err := json.NewDecoder(r.Body).Decode(&request); err != nil || request["format"] != "csv" || request["iamRoleArn"] != loaderRole || request["region"] != "us-east-1" {
		l.t.Errorf("a load of %q: %v", request, err)
	}
	job := loaderJob{request["source"], "LOAD_COMPLETED"}
	if len(l.jobs) < len(l.outcomes) {
		job.Status = l.outcomes[len(l.jobs)]
	} else if err := l.loadFiles(r.Context(), job.Source); err != nil {
		l.t.Error(err)
	}
	l.jobs = append(l.jobs, job)
	return fmt.Sprintf(`{"loadId":"%d"}`, len(l.jobs)-1)
}

func (l *loader) list(*http.Request) string {
	var ids []string
	for id := range l.jobs {
		ids = append(ids, fmt.Sprintf(`"%d"`, id))
	}
	return `{"loadIds":[` + strings.Join(ids, ",") + `]}`
}

func (l *loader) job(r *http.Request) *loaderJob {
	id, _ := strconv.Atoi(r.PathValue("id"))
	return &l.jobs[id]
}

func (l *loader) poll(r *http.Request) string {
	if l.polled != nil {
		l.polled()
	}
	status, _ := json.Marshal(l.job(r))
	var rowErrors string
	if l.job(r).Status == "LOAD_FAILED" && r.URL.Query().Get("errors") == "TRUE" {
		rowErrors = `{"errorCode":"FROM_OR_TO_VERTEX_ARE_MISSING","errorMessage":"no such vertex","fileName":"000001.csv","recordNum":7}`
	}
	return fmt.Sprintf(`{"overallStatus":%s,"errors":{"errorLogs":[%s]}}`, status, rowErrors)
}

func (l *loader) cancel(r *http.Request) string {
	l.job(r).Status = "LOAD_CANCELLED_BY_USER"
	return "{}"
}

func (l *loader) loadFiles(ctx context.Context, source string) error {
	files, err := s3blob.Open(ctx, source)
	if err != nil {
		return err
	}
	names, err := files.List(ctx, "")
	for _, name := range names {
		file, getErr := files.Get(ctx, name)
		records, csvErr := csv.NewReader(bytes.NewReader(file)).ReadAll()
		if err := errors.Join(getErr, csvErr); err != nil {
			return err
		}
		for _, record := range records[1:] {
			if l.rows++; !l.loseEdges || !slices.Contains(records[0], "~from") {
				err = errors.Join(err, l.run(rowScript(records[0], record)))
			}
		}
	}
	return err
}

// rowScript reads a row as the guide says: fields are trimmed, a blank is no value,
// and a semicolon parts labels.
func rowScript(header, record []string) string {
	quoted := func(text string) string { return "'" + strings.ReplaceAll(text, "'", `\'`) + "'" }
	cells, properties := map[string]string{}, ""
	for i, column := range header {
		name, columnType, _ := strings.Cut(strings.TrimSuffix(column, "(single)"), ":")
		text := strings.TrimSpace(record[i])
		literals := map[string]string{"String": quoted(text), "Long": text + "L", "Int": text, "Double": text + "d", "Bool": text, "Date": "datetime(" + quoted(text) + ")"}
		if strings.HasSuffix(text, "Infinity") || text == "NaN" {
			literals["Double"] = text
		}
		if cells[name] = text; columnType != "" && text != "" {
			properties += ".property(" + quoted(name) + "," + literals[columnType] + ")"
		}
	}
	start := "g.addV(" + quoted(strings.ReplaceAll(cmp.Or(cells["~label"], "vertex"), ";", "::")) + ")"
	if from, isEdge := cells["~from"]; isEdge {
		start = "g.addE(" + quoted(cells["~label"]) + ").from(__.V(" + quoted(from) + ")).to(__.V(" + quoted(cells["~to"]) + "))"
	}
	return start + ".property(T.id," + quoted(cells["~id"]) + ")" + properties + ".id()"
}

func load(ctx context.Context, client graphclient.Client, m graphclient.Mutation) error {
	return client.Load(ctx, 1, slices.Values(m.PutVertices), slices.Values(m.PutEdges))
}

func TestTheLoaderTakesWhatItsCSVCanHold(t *testing.T) {
	l, m := newLoader(t, "LOAD_COMMITTED_W_WRITE_CONFLICTS"), ring(12)
	moment := time.Date(2024, 2, 29, 1, 2, 3, 0, time.UTC)
	fit := []graph.Value{graph.Text(`a "b", c's`), graph.Float(1.5e-9), graph.Bool(true), graph.Time(moment)}
	unfit := []graph.Value{graph.Text(""), graph.Text(" a"), graph.Text("a;b"), graph.Text("a\nb"), graph.Time(moment.Add(time.Millisecond))}
	for i, value := range slices.Concat(fit, unfit) {
		m.PutVertices[i].Properties = graph.NewProperties(graph.Property{Key: "rank", Value: value})
	}
	m.PutVertices[11].Label = "stop::end"
	client := openFenced(t, l.url())
	must(t, load(t.Context(), client, m))
	holds(t, client, m)
	files, err := s3blob.Open(t.Context(), l.bucket)
	must(t, err)
	if left, err := files.List(t.Context(), ""); err != nil || len(left) > 0 || l.rows != m.Len()-len(unfit) || len(l.jobs) != 3 {
		t.Errorf("%d rows went through %+v, and left %q: %v", l.rows, l.jobs, left, err)
	}
}

func TestTheLoadersRowErrorsAreReported(t *testing.T) {
	err := load(t.Context(), openFenced(t, newLoader(t, "LOAD_FAILED").url()), ring(3))
	if err == nil || !strings.Contains(err.Error(), "000001.csv, record 7: FROM_OR_TO_VERTEX_ARE_MISSING") {
		t.Errorf("got %v", err)
	}
}

func TestALoadEndsWithItsWriter(t *testing.T) {
	l := newLoader(t, "LOAD_IN_PROGRESS")
	ctx, interrupt := context.WithCancel(t.Context())
	l.polled = interrupt
	if err := load(ctx, openFenced(t, l.url()), ring(3)); !errors.Is(err, context.Canceled) || l.jobs[0].Status != "LOAD_CANCELLED_BY_USER" {
		t.Errorf("after an interrupt: %v, %+v", err, l.jobs)
	}
	l.jobs[0].Status = "LOAD_IN_PROGRESS"
	l.jobs = append(l.jobs, loaderJob{l.bucket + "/theirs/", "LOAD_IN_PROGRESS"})
	if must(t, open(t, l.url()).Fence(t.Context(), 2)); l.jobs[0].Status != "LOAD_CANCELLED_BY_USER" || l.jobs[1].Status != "LOAD_IN_PROGRESS" {
		t.Errorf("after another writer took over: %+v", l.jobs)
	}
}

func TestALoadIsReadBackBeforeTheFlip(t *testing.T) {
	l := newLoader(t)
	d := jobstest.Suite{Graph: func(*testing.T) jobstest.Opener { return opener(l.url()) }}.Deploy(t, jobstest.Layouts[0], 1)
	l.loseEdges = true
	job := jobstest.Ingest(d.NextBatch(), false)
	if _, err := d.Try(job); err == nil || len(l.jobs) != 2 {
		t.Fatalf("after %+v: %v", l.jobs, err)
	}
	l.loseEdges = false
	d.Do(job)
}
