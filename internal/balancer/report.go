package balancer

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
)

// Report is what the balancer has learnt: the answer of /v1/replicas.
type Report struct {
	Replicas []ReplicaReport `json:"replicas"`
	// Shed counts the requests refused for overload.
	Shed int64 `json:"shed"`
}

// ReplicaReport is one replica in a Report.
type ReplicaReport struct {
	URL            string        `json:"url"`
	Up             bool          `json:"up"`
	Problem        string        `json:"problem,omitempty"`
	Version        graph.Version `json:"version"`
	Stale          bool          `json:"stale"`
	LatencySeconds float64       `json:"latencySeconds"`
	InFlight       int           `json:"inFlight"`
	Requests       int64         `json:"requests"`
	Failures       int64         `json:"failures"`
}

func (p *pool) snapshot() Report {
	p.mu.Lock()
	defer p.mu.Unlock()
	report := Report{Shed: p.shed}
	for _, b := range p.backends {
		r := ReplicaReport{
			URL: b.url, Up: b.problem == nil && b.status.Ready, Problem: b.status.Problem, Version: b.status.Version, Stale: b.status.Stale,
			LatencySeconds: b.latency.Seconds(), InFlight: b.inFlight, Requests: b.requests, Failures: b.failures,
		}
		if b.problem != nil {
			r.Problem = b.problem.Error()
		}
		report.Replicas = append(report.Replicas, r)
	}
	return report
}

func (b *Balancer) serveReplicas(w http.ResponseWriter, _ *http.Request) {
	api.WriteJSON(w, b.pool.snapshot())
}

func (b *Balancer) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(prometheus.CollectorFunc(func(metrics chan<- prometheus.Metric) {
		report := b.pool.snapshot()
		send := func(name, help string, kind prometheus.ValueType, value float64, labels prometheus.Labels) {
			metrics <- prometheus.MustNewConstMetric(prometheus.NewDesc("graphver_balancer_"+name, help, nil, labels), kind, value)
		}
		send("shed_total", "Requests refused for overload.", prometheus.CounterValue, float64(report.Shed), nil)
		for _, r := range report.Replicas {
			replica, up := prometheus.Labels{"replica": r.URL}, 0.0
			if r.Up {
				up = 1
			}
			send("replica_up", "Whether the replica is ready.", prometheus.GaugeValue, up, replica)
			send("latency_seconds", "The replica's recent latency.", prometheus.GaugeValue, r.LatencySeconds, replica)
			send("in_flight", "Requests under way at the replica.", prometheus.GaugeValue, float64(r.InFlight), replica)
			send("requests_total", "Requests sent to the replica.", prometheus.CounterValue, float64(r.Requests), replica)
			send("failures_total", "Requests that the replica refused or dropped.", prometheus.CounterValue, float64(r.Failures), replica)
		}
	}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}
