package server

import (
	"cmp"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/graphver/graphver/internal/api"
)

// socketMessages is the route under which the queries on WebSockets are counted.
const socketMessages = api.PathGremlin + " message"

type metrics struct {
	requests  *prometheus.CounterVec
	durations *prometheus.HistogramVec
	handler   http.Handler
}

func newMetrics(s *Server) *metrics {
	m := &metrics{
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "graphver_requests_total", Help: "Requests by route and by error code, or ok.",
		}, []string{"route", "code"}),
		durations: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "graphver_request_duration_seconds", Help: "Time to answer, streams apart.",
			Buckets: prometheus.ExponentialBuckets(25e-6, 4, 11),
		}, []string{"route"}),
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(m.requests, m.durations, prometheus.CollectorFunc(s.collect),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	m.handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	return m
}

func (m *metrics) serve(c *call) error {
	m.handler.ServeHTTP(c.w, c.r)
	return nil
}

func (m *metrics) count(route string, code api.Code) {
	m.requests.WithLabelValues(route, cmp.Or(string(code), "ok")).Inc()
}

func (m *metrics) observe(route string, code api.Code, took time.Duration) {
	m.count(route, code)
	if route != api.PathChanges && route != api.PathGremlin {
		m.durations.WithLabelValues(route).Observe(took.Seconds())
	}
}

func (s *Server) collect(out chan<- prometheus.Metric) {
	gauge := func(name, help string, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("graphver_"+name, help, nil, nil), prometheus.GaugeValue, value)
	}
	status, stale, published := s.status(), 0.0, 0.0
	if status.Stale {
		stale = 1
	}
	head, ok := s.replica.State().Head()
	if ok {
		published = float64(head.Published.Unix())
	}
	gauge("version", "The head that this replica serves, or -1.", float64(status.Version))
	gauge("versions_held", "Versions in memory.", float64(len(status.Versions)))
	gauge("lag_versions", "Published versions that are not loaded yet.", float64(status.Lag))
	gauge("lag_seconds", "For how long the replica has been stale or behind.", status.LagSeconds)
	gauge("stale", "1 while the version table or the journal cannot be read.", stale)
	gauge("nodes", "Nodes in the head.", float64(head.Nodes))
	gauge("edges", "Edges in the head.", float64(head.Edges))
	gauge("published_timestamp_seconds", "When the head was published.", published)
	gauge("queries", "Queries running or waiting.", float64(status.Queries))
	gauge("streams", "Open feeds and WebSockets.", float64(s.streams.Load()))
}
