package exchange

import (
	"context"
	"log/slog"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/metrics"
)

// Publish shows the entry in the journal as pending. A handler calls it before it waits on something,
// which also lets other large requests have their turn.
func (x *Exchange) Publish() {
	x.endTurn()
	x.pending = x.snapshot()
	x.pending.Pending = true
	x.Journal.Record(x.pending)
	x.Entry.ID = x.pending.ID
}

func (x *Exchange) record() {
	if x.Effect.Hides() {
		x.Entry.Results = nil
	}
	x.file(x.MVPD, x.period, x.snapshot())
}

// file gives a finished entry to all that keep count.
func (h *Host) file(mvpd *Target, period metrics.Period, entry *client.Entry) {
	if entry.Endpoint == scenarios.EndpointAuthz && mvpd.Decided != nil {
		mvpd.Decided(entry.Results)
	}
	h.Journal.Record(entry)
	h.Metrics.Observe(period, entry)
	if h.Logger.Enabled(context.Background(), slog.LevelInfo) {
		h.log(entry)
	}
}

// snapshot copies the entry, since the journal's are never changed and must not keep the exchange alive.
func (x *Exchange) snapshot() *client.Entry {
	entry := x.Entry
	entry.Time, entry.DurationMS = entry.Time.UTC(), milliseconds(time.Since(entry.Time))
	if x.MVPD != nil && entry.MVPD == "" {
		entry.MVPD = x.MVPD.Scenario.MVPD.ID
	}
	if len(entry.Results) > 0 {
		first := &entry.Results[0]
		entry.Resource, entry.Decision, entry.Reason = first.Resource, first.Decision, first.Reason
		entry.Obligations, entry.Explanation = first.Obligations, first.Explanation
	}
	return &entry
}

// log writes a line for each decision, or one for an exchange that has none.
func (h *Host) log(entry *client.Entry) {
	// The broker's decision follows the MVPD's, and would read as a repeat of it.
	var via scenarios.Endpoint
	if len(entry.Results) > 0 && entry.Endpoint != scenarios.EndpointAuthz {
		via = entry.Endpoint
	}
	write := func(message string, attrs ...slog.Attr) {
		// A record made by hand spares the walk up the stack for a source line that nobody prints.
		record := slog.NewRecord(entry.Time.Local(), slog.LevelInfo, message, 0)
		record.AddAttrs(attrs...)
		for _, optional := range [...][2]string{
			{"mvpd", string(entry.MVPD)}, {"endpoint", string(via)}, {"sandbox", h.Site.Sandbox}, {"fault", entry.Fault},
			{"failure", string(entry.Failure)}, {"error", string(entry.Error)}, {"note", entry.Note},
		} {
			if optional[1] != "" {
				record.AddAttrs(slog.String(optional[0], clip(optional[1])))
			}
		}
		_ = h.Logger.Handler().Handle(context.Background(), record) // a full disk must not fail a decision
	}
	subscriber := slog.String("subscriber", clip(string(entry.Subscriber)))
	for i := range entry.Results {
		result := &entry.Results[i]
		write("decision", subscriber, slog.String("resource", clip(result.Resource)),
			slog.String("decision", string(result.Decision)), slog.String("reason", string(result.Reason)))
	}
	if len(entry.Results) == 0 {
		write(string(entry.Endpoint), slog.String("request", entry.Method+" "+clip(entry.Path)), slog.Int("status", entry.Status), subscriber)
	}
}

// clip keeps a client from writing a megabyte to the log with each request.
func clip(s string) string { return text.Clip(s, 512) }

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func first(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}
