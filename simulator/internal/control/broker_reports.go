package control

import (
	"bytes"
	"encoding/csv"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func getReports(c *Call) (any, error) {
	q := c.query("format")
	format := choice(q, "format", "json", "csv")
	reports, dropped := c.Snapshot.Broker.Reports()
	all := client.ReportList{Reports: make([]client.Report, len(reports)), Dropped: dropped}
	for i, r := range reports {
		all.Reports[i] = client.Report{
			Time: r.Start.UTC(), MVPD: r.MVPD, ServiceProvider: r.ServiceProvider, Subscriber: r.Subscriber,
			Device: string(r.Device), Resource: r.Resource, TTLSeconds: int64(r.Length / time.Second), Trace: client.Trace(r.Trace),
		}
	}
	if format == "csv" || format == "" && strings.Contains(c.Request.Header.Get("Accept"), "text/csv") {
		c.Writer.Header().Set("Content-Type", "text/csv; charset=utf-8")
		return reportsCSV(all.Reports), q.err
	}
	return all, q.err
}

func reportsCSV(reports []client.Report) rawAnswer {
	rows := [][]string{{"time", "mvpd", "service_provider", "subscriber", "device", "resource", "ttl_seconds", "trace"}}
	for _, r := range reports {
		rows = append(rows, []string{
			r.Time.Format(time.RFC3339Nano), string(r.MVPD), inert(r.ServiceProvider), inert(string(r.Subscriber)),
			inert(r.Device), inert(r.Resource), strconv.FormatInt(r.TTLSeconds, 10), string(r.Trace),
		})
	}
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll(rows) // a Buffer takes every write
	return out.Bytes()
}

// inert keeps a spreadsheet from taking a client's text for a formula.
func inert(text string) string {
	text = strings.ToValidUTF8(text, "\uFFFD")
	if strings.IndexAny(strings.TrimLeftFunc(text, unicode.IsSpace), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
