package exchange

import (
	"context"
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/metrics"
	"github.com/mvpdsim/mvpdsim/simulator/internal/punctual"
)

// nearlyDue is the end of a delay. An answer may be made this far ahead, and a clean stop lets it go out.
const nearlyDue = time.Second

const abandonedNote = "The connection ended before the delay did."

// wait lets the effect's delay pass, and reports false if the client or the simulator goes first. With
// ahead it may leave the end of the delay to the connection, which then holds the answer back.
func (x *Exchange) wait(ahead bool) bool {
	// The delay runs from the request's arrival, so that the simulator's own work is a part of it.
	conn := punctual.Of(x.line.Client)
	if conn != nil {
		x.Entry.Time = conn.Arrival(x.Entry.Time)
	}
	x.due = x.Entry.Time.Add(x.Effect.Delay)
	x.Publish()
	rest := time.Until(x.due)
	// A held answer outlives its handler, and with it the budget for large bodies.
	if ahead && conn != nil && x.Effect.Failure.Kind == "" && x.Request.ProtoMajor == 1 && len(x.Body) <= smallBody {
		x.holder = conn
		return rest <= nearlyDue || x.line.Wait(rest-nearlyDue)
	}
	if x.line.Wait(rest) {
		return true
	}
	if rest = time.Until(x.due); x.line.Client.Err() == nil && rest < nearlyDue {
		time.Sleep(rest)
		return true
	}
	return false
}

// AnswerTime is the real time for timestamps in the answer: now, or the end of a delay that is still running.
func (x *Exchange) AnswerTime() time.Time {
	if now := time.Now(); now.After(x.due) {
		return now
	}
	return x.due
}

// sendWhenDue has the connection hold the answer back, and record the entry just before it goes.
func (x *Exchange) sendWhenDue() {
	x.reply.Header["Date"] = []string{x.AnswerTime().UTC().Format(http.TimeFormat)}
	x.line.RenewDeadline()
	x.holder.Hold(x.due, &heldAnswer{host: x.Host, mvpd: x.MVPD, period: x.period, began: x.Entry.Time, pending: x.pending, entry: x.snapshot()})
	if x.Request.TLS == nil {
		// The server writes a short answer once the handler has returned, so little waits with it.
		x.Effect.Send(&x.line, &x.reply)
		return
	}
	// A TLS client's goodbye is data to the socket. Only the context tells of it, while the handler runs.
	stop := context.AfterFunc(x.line.Client, x.holder.Abandon)
	defer stop()
	x.Effect.Send(&x.line, &x.reply)
	_ = http.NewResponseController(x.line.Writer).Flush() // a client that has left is owed nothing
}

// heldAnswer is all that remains of an exchange while its answer is held.
type heldAnswer struct {
	host           *Host
	mvpd           *Target
	period         metrics.Period
	began          time.Time
	pending, entry *client.Entry
}

func (a *heldAnswer) Sending() {
	a.entry.DurationMS = milliseconds(time.Since(a.began))
	a.host.file(a.mvpd, a.period, a.entry)
}

func (a *heldAnswer) Abandoned() {
	*a.entry = *a.pending
	a.entry.Pending, a.entry.Note = false, abandonedNote
	a.Sending()
}
