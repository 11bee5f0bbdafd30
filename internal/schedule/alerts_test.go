package schedule

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/jobs/jobstest"
)

func TestMetricsAndHealthFollowTheRuns(t *testing.T) {
	r := newRig(t)
	monitor := NewMonitor(r.Table)
	r.Reported, r.Finished = monitor.Reported, func(o Outcome) { monitor.Finished(t.Context(), o) }
	check := func(path string, status int, lines ...string) {
		t.Helper()
		reply := httptest.NewRecorder()
		monitor.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil))
		for _, line := range lines {
			if reply.Code != status || !strings.Contains(reply.Body.String(), line+"\n") {
				t.Errorf("%s: want %d and %s in %d %s", path, status, line, reply.Code, reply.Body)
			}
		}
	}
	r.upload("week1.csv", "a", "b")
	r.upload("week2.csv", "too,many")
	r.once(Refused)
	check("/healthz", http.StatusServiceUnavailable, `{"state":"refused"}`)
	check("/metrics", http.StatusOK, `_jobs_total{outcome="published"} 1`, `_state{state="refused"} 1`, "_queued_batches 1", "_head_nodes 2")
	r.upload("week2.csv", "c")
	r.upload("week0.csv", "d")
	r.once(Idle)
	check("/healthz", http.StatusOK, `{"state":"idle"}`)
	check("/metrics", http.StatusOK, `_state{state="refused"} 0`, "_late_batches 1", "_head_version 1")
}

func TestTheWebhookTellsEachTroubleOnce(t *testing.T) {
	alerts := make(chan alert, 10)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
		var a alert
		if err := json.NewDecoder(request.Body).Decode(&a); err != nil {
			t.Error(err)
		}
		alerts <- a
	}))
	defer server.Close()
	hook, err := NewWebhook(server.URL+"/s3cr3t", new(jobstest.Clock))
	if err != nil {
		t.Fatal(err)
	}
	refused := Outcome{State: Refused, Detail: "no node <!channel>", Err: errors.New("refused"), Queue: []string{"week2"}}
	for _, o := range []Outcome{refused, refused, {State: Idle}, refused, {State: Idle, Late: []string{"week0"}}} {
		hook.Finished(t.Context(), o)
	}
	if len(alerts) != 3 {
		t.Fatalf("%d alerts, want 3", len(alerts))
	}
	if a := <-alerts; a.Batch != "week2" || a.Error != refused.Detail || strings.Contains(a.Text, "<") {
		t.Errorf("%+v", a)
	}

	server.Close()
	var log bytes.Buffer
	hook.Finished(zerolog.New(&log).WithContext(t.Context()), refused)
	if !strings.Contains(log.String(), "not delivered") || strings.Contains(log.String(), "s3cr3t") {
		t.Errorf("the log is %q", &log)
	}
}
