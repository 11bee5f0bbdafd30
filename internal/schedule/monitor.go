package schedule

import (
	"context"
	"encoding/json"
	"net/http"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/jobs"
)

// Monitor serves /metrics and /healthz for a scheduler.
type Monitor struct {
	http.Handler
	table  datastore.Store
	latest atomic.Pointer[State]

	jobs, runs                         *prometheus.CounterVec
	state                              *prometheus.GaugeVec
	queued, late, lastRun              prometheus.Gauge
	head, nodes, edges, lastPublishing prometheus.Gauge
}

// NewMonitor returns a monitor that is healthy until it is told otherwise.
func NewMonitor(table datastore.Store) *Monitor {
	registry := prometheus.NewRegistry()
	with := promauto.With(registry)
	gauge := func(name, help string) prometheus.Gauge {
		return with.NewGauge(prometheus.GaugeOpts{Name: "graphver_schedule_" + name, Help: help})
	}
	counter := func(name, help, label string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: "graphver_schedule_" + name, Help: help}, []string{label})
	}
	m := &Monitor{
		table:          table,
		jobs:           counter("jobs_total", "Batches taken and prunes published, by outcome.", "outcome"),
		runs:           counter("runs_total", "Runs through the inbox, by the state that they ended in.", "state"),
		state:          with.NewGaugeVec(prometheus.GaugeOpts{Name: "graphver_schedule_state", Help: "1 for the state that the last run ended in."}, []string{"state"}),
		queued:         gauge("queued_batches", "Batches in the inbox that are still to be taken."),
		late:           gauge("late_batches", "Batches that turned up behind the head."),
		lastRun:        gauge("last_run_timestamp_seconds", "When the last run ended."),
		head:           gauge("head_version", "The head after the last run, or -1."),
		nodes:          gauge("head_nodes", "Nodes in the head."),
		edges:          gauge("head_edges", "Edges in the head."),
		lastPublishing: gauge("head_published_timestamp_seconds", "When the head was published."),
	}
	m.head.Set(-1)
	m.latest.Store(new(Idle))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", m.serveHealth)
	m.Handler = mux
	return m
}

// Reported counts a job.
func (m *Monitor) Reported(report jobs.Report) { m.jobs.WithLabelValues(string(report.Outcome)).Inc() }

// Finished takes in the end of a run.
func (m *Monitor) Finished(ctx context.Context, o Outcome) {
	m.runs.WithLabelValues(string(o.State)).Inc()
	for _, state := range []State{Idle, Waiting, Paused, Held, Refused, Failed} {
		if state != o.State {
			m.state.WithLabelValues(string(state)).Set(0)
		}
	}
	m.state.WithLabelValues(string(o.State)).Set(1)
	m.queued.Set(float64(len(o.Queue)))
	m.late.Set(float64(len(o.Late)))
	m.lastRun.SetToCurrentTime()
	// If the table cannot be read the run has said so, and the last figures stand.
	table, _ := m.table.Read(ctx)
	if head, found := table.Head(); found {
		m.head.Set(float64(head.Version))
		m.nodes.Set(float64(head.Nodes))
		m.edges.Set(float64(head.Edges))
		m.lastPublishing.Set(float64(head.Published.Unix()))
	}
	m.latest.Store(&o.State)
}

// serveHealth gives the state alone: the route needs no token, and a refusal quotes users' data.
func (m *Monitor) serveHealth(w http.ResponseWriter, _ *http.Request) {
	state := *m.latest.Load()
	w.Header().Set("Content-Type", "application/json")
	if state == Refused || state == Failed {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	_ = json.NewEncoder(w).Encode(map[string]State{"state": state})
}
