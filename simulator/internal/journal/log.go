package journal

import (
	"context"
	"log/slog"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// Log is the observer that writes exchanges to the process's log.
type Log struct {
	Logger *slog.Logger
	// Sandbox is empty for the root.
	Sandbox string
}

// Finished writes a line for each decision, or one for an exchange that has none.
func (l Log) Finished(r *exchange.Record) {
	if !l.Logger.Enabled(context.Background(), slog.LevelInfo) {
		return
	}
	entry := r.Entry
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
			{"mvpd", string(entry.MVPD)}, {"endpoint", string(via)}, {"sandbox", l.Sandbox}, {"fault", entry.Fault},
			{"failure", string(entry.Failure)}, {"error", string(entry.Error)}, {"note", secret.Text(entry.Note)},
		} {
			if optional[1] != "" {
				record.AddAttrs(slog.String(optional[0], clip(optional[1])))
			}
		}
		_ = l.Logger.Handler().Handle(context.Background(), record) // a full disk must not fail a decision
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
