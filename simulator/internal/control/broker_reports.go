package control

import (
	"encoding/csv"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// GetReports gives what log obligations have recorded, as JSON or CSV.
func GetReports(c *Call) error {
	if err := c.onlyParameters("format"); err != nil {
		return err
	}
	reports, dropped := c.Snapshot.Broker.Reports()
	list := client.ReportList{Reports: make([]client.Report, len(reports)), Dropped: dropped}
	for i, r := range reports {
		list.Reports[i] = client.Report{
			Time: r.Start.UTC(), MVPD: r.MVPD, ServiceProvider: r.ServiceProvider, Subscriber: r.Subscriber,
			Device: string(r.Device), Resource: r.Resource, TTLSeconds: int64(r.Length / time.Second), Trace: client.Trace(r.Trace),
		}
	}
	switch format := c.Request.URL.Query().Get("format"); {
	case format == "csv" || format == "" && strings.Contains(c.Request.Header.Get("Accept"), "text/csv"):
		c.Writer.Header().Set("Content-Type", "text/csv; charset=utf-8")
		writeReports(c.Writer, list.Reports)
		return nil
	case format == "json" || format == "":
		return answer(c, http.StatusOK, list)
	default:
		return problem(http.StatusBadRequest, "format: %q is neither json nor csv", format)
	}
}

func writeReports(w io.Writer, reports []client.Report) {
	out := csv.NewWriter(w)
	defer out.Flush()
	// A client that has left is owed nothing, so errors are dropped.
	_ = out.Write([]string{"time", "mvpd", "service_provider", "subscriber", "device", "resource", "ttl_seconds", "trace"})
	for _, r := range reports {
		_ = out.Write([]string{
			r.Time.Format(time.RFC3339Nano), string(r.MVPD), inert(r.ServiceProvider), inert(string(r.Subscriber)),
			inert(r.Device), inert(r.Resource), strconv.FormatInt(r.TTLSeconds, 10), string(r.Trace),
		})
	}
}

// inert keeps a spreadsheet from taking a client's text for a formula.
func inert(text string) string {
	text = strings.ToValidUTF8(text, "\uFFFD")
	if strings.IndexAny(strings.TrimLeftFunc(text, unicode.IsSpace), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
