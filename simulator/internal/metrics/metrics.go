// Package metrics counts the exchanges of one simulator or sandbox for Prometheus. Clients choose no label's value.
package metrics

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// Metrics is the observer that counts.
type Metrics struct {
	named []scenarios.MVPDID

	requests, decisions, faults, evictions *prometheus.CounterVec
	durations                              *prometheus.HistogramVec
}

// New returns zeroed metrics. MVPDs other than the named ones are counted as "other".
func New(named []scenarios.MVPDID) *Metrics {
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return prometheus.NewCounterVec(prometheus.CounterOpts{Namespace: "mvpdsim", Name: name, Help: help}, labels)
	}
	return &Metrics{
		named:     named,
		requests:  counter("requests_total", "Requests to the MVPDs and the broker, by the class of the HTTP status.", "mvpd", "endpoint", "status"),
		decisions: counter("decisions_total", "XACML results.", "mvpd", "decision", "reason"),
		faults:    counter("faults_total", "Injected failures by kind, and injected delays.", "mvpd", "kind"),
		evictions: counter("evictions_total", "Live logins, profiles and the like that were dropped from a full store.", "store"),
		durations: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Namespace: "mvpdsim", Name: "request_duration_seconds", Help: "Time until the answer starts, injected delay included.",
			Buckets: []float64{.0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30},
		}, []string{"endpoint"}),
	}
}

// Evicted counts a live entry that a store had no room for.
func (m *Metrics) Evicted(store limits.StoreName) { m.evictions.WithLabelValues(string(store)).Inc() }

// Finished counts an exchange.
func (m *Metrics) Finished(r *exchange.Record) {
	entry, mvpd, status := r.Entry, "other", "none"
	if slices.Contains(m.named, entry.MVPD) {
		mvpd = string(entry.MVPD)
	}
	if entry.Status > 0 {
		status = strconv.Itoa(entry.Status/100) + "xx"
	}
	m.requests.WithLabelValues(mvpd, string(entry.Endpoint), status).Inc()
	for i := 0; i < len(entry.Results) && entry.Endpoint == scenarios.EndpointAuthz; i++ {
		m.decisions.WithLabelValues(mvpd, string(entry.Results[i].Decision), string(entry.Results[i].Reason)).Inc()
	}
	if entry.Failure != "" {
		m.faults.WithLabelValues(mvpd, string(entry.Failure)).Inc()
	}
	if entry.DelayMS > 0 {
		m.faults.WithLabelValues(mvpd, "latency").Inc()
	}
	m.durations.WithLabelValues(string(entry.Endpoint)).Observe(entry.DurationMS / 1000)
}

// Handler serves the metrics, and on request those of the Go runtime and the process too.
func (m *Metrics) Handler(withProcess bool) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(m.requests, m.decisions, m.faults, m.evictions, m.durations)
	if withProcess {
		registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	}
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}
