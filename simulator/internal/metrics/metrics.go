// Package metrics counts the exchanges of one simulator or sandbox for Prometheus. Clients choose no label's value.
package metrics

import (
	"net/http"
	"slices"
	"strconv"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// Metrics keeps plain counts, and meets Prometheus's types only when it is scraped, so that a sandbox costs next to nothing.
type Metrics struct {
	named []scenarios.MVPDID

	mu        sync.Mutex
	requests  map[requestLabels]uint64
	decisions map[decisionLabels]uint64
	faults    map[faultLabels]uint64
	durations map[scenarios.Endpoint]*histogram
	evictions map[limits.StoreName]uint64
}

type requestLabels struct {
	mvpd        scenarios.MVPDID
	endpoint    scenarios.Endpoint
	statusClass int
}

type decisionLabels struct {
	mvpd     scenarios.MVPDID
	decision scenarios.Decision
	reason   scenarios.Reason
}

type faultLabels struct {
	mvpd scenarios.MVPDID
	kind scenarios.FailureKind
}

var bounds = [...]float64{.0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30}

type histogram struct {
	counts [len(bounds) + 1]uint64
	sum    float64
}

// New returns zeroed metrics. MVPDs other than the named ones are counted as "other".
func New(named []scenarios.MVPDID) *Metrics {
	return &Metrics{
		named: named, requests: map[requestLabels]uint64{}, decisions: map[decisionLabels]uint64{}, faults: map[faultLabels]uint64{},
		durations: map[scenarios.Endpoint]*histogram{}, evictions: map[limits.StoreName]uint64{},
	}
}

// Evicted counts a live entry that a store had no room for.
func (m *Metrics) Evicted(store limits.StoreName) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.evictions[store]++
}

// Finished counts an exchange.
func (m *Metrics) Finished(r *exchange.Record) {
	entry := &r.Entry
	mvpd := entry.MVPD
	if !slices.Contains(m.named, mvpd) {
		mvpd = "other"
	}
	seconds := entry.DurationMS / 1000
	bucket, _ := slices.BinarySearch(bounds[:], seconds)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.requests[requestLabels{mvpd, entry.Endpoint, entry.Status / 100}]++
	for i := 0; i < len(entry.Results) && entry.Endpoint == scenarios.EndpointAuthz; i++ {
		m.decisions[decisionLabels{mvpd, entry.Results[i].Decision, entry.Results[i].Reason}]++
	}
	if entry.Failure != "" {
		m.faults[faultLabels{mvpd, entry.Failure}]++
	}
	if entry.DelayMS > 0 {
		m.faults[faultLabels{mvpd, "latency"}]++
	}
	h := m.durations[entry.Endpoint]
	if h == nil {
		h = &histogram{}
		m.durations[entry.Endpoint] = h
	}
	h.counts[bucket]++
	h.sum += seconds
}

// Handler serves the metrics, and on request those of the Go runtime and the process too.
func (m *Metrics) Handler(withProcess bool) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{m})
	if withProcess {
		registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	}
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// collector describes nothing in advance, as its series appear with the first exchange that counts in them.
type collector struct{ *Metrics }

func (collector) Describe(chan<- *prometheus.Desc) {}

func (m collector) Collect(out chan<- prometheus.Metric) {
	describe := func(name, help string, labels ...string) *prometheus.Desc {
		return prometheus.NewDesc("mvpdsim_"+name, help, labels, nil)
	}
	requests := describe("requests_total", "Requests to the MVPDs and the broker, by the class of the HTTP status.", "mvpd", "endpoint", "status")
	decisions := describe("decisions_total", "XACML results.", "mvpd", "decision", "reason")
	faults := describe("faults_total", "Injected failures by kind, and injected delays.", "mvpd", "kind")
	durations := describe("request_duration_seconds", "Time until the answer starts, injected delay included.", "endpoint")
	evictions := describe("evictions_total", "Live logins, profiles and the like that were dropped for want of room.", "store")
	count := func(desc *prometheus.Desc, n uint64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.CounterValue, float64(n), labels...)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	for l, n := range m.requests {
		status := "none"
		if l.statusClass > 0 {
			status = strconv.Itoa(l.statusClass) + "xx"
		}
		count(requests, n, string(l.mvpd), string(l.endpoint), status)
	}
	for l, n := range m.decisions {
		count(decisions, n, string(l.mvpd), string(l.decision), string(l.reason))
	}
	for l, n := range m.faults {
		count(faults, n, string(l.mvpd), string(l.kind))
	}
	for store, n := range m.evictions {
		count(evictions, n, string(store))
	}
	for endpoint, h := range m.durations {
		buckets, total := map[float64]uint64{}, uint64(0)
		for i, bound := range bounds {
			total += h.counts[i]
			buckets[bound] = total
		}
		out <- prometheus.MustNewConstHistogram(durations, total+h.counts[len(bounds)], h.sum, buckets, string(endpoint))
	}
}
