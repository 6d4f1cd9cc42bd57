// Package exchange is the way of every request to an MVPD or the broker: it reads the body, lets
// faults strike, records the journal entry, and only then sends the answer.
package exchange

import (
	"io"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/journal"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/metrics"
	"github.com/mvpdsim/mvpdsim/simulator/internal/punctual"
)

// Headers that are the simulator's own.
const (
	// ReasonHeader lists the reasons of a XACML answer.
	ReasonHeader = "Mvpdsim-Reason"
	// TraceHeader links a request to the broker's call that caused it.
	TraceHeader = "Mvpdsim-Trace"
	// RequestorHeader names the programmer, for which bare XACML and the REST form have no place.
	RequestorHeader = "Mvpdsim-Requestor"
)

// Host is what the exchanges of one simulator or sandbox share.
type Host struct {
	Site    Site
	Clock   *clock.Clock
	Journal *journal.Journal
	Metrics *metrics.Metrics
	Keys    *keys.Store
	Logger  *slog.Logger
	Bodies  *Bodies
	Work    *limits.Work
	Gate    *limits.Gate
	// Stopping is closed when the simulator or the sandbox ends.
	Stopping <-chan struct{}
}

// Target is one snapshot of a scenario, with its faults armed.
type Target struct {
	Scenario *scenarios.Scenario
	Faults   *fault.Set
	// Epoch changes when the scenario is loaded anew, and not when the control API changes a part of it.
	Epoch uint64
	// Struck, when set, is told of every effect in which a fault fired.
	Struck func(*scenarios.Scenario, *fault.Effect)
	// Decided, when set, is told of the verdicts of every XACML answer that a client can read.
	Decided func([]scenarios.Verdict)
}

// Route is what the route table found out about a request.
type Route struct {
	Endpoint scenarios.Endpoint
	// MVPD is whose faults strike. A call of the broker starts with the first, or nil, and may change it.
	MVPD *Target
	// MVPDs are all of the same snapshot, in order.
	MVPDs []*Target
	// Mount is /mvpd/{id}, or empty for a request at the root.
	Mount string
	// Vars are the variables of the route's path, unescaped.
	Vars map[string]string
}

// Exchange is one request and its answer. It is the [http.ResponseWriter] to answer on, and holds the
// answer back until the handler returns.
type Exchange struct {
	*Host
	Route
	// Request's body can be read as usual. Body is the same bytes.
	Request *http.Request
	Body    []byte
	// Now is the clock's reading when the request came.
	Now time.Time
	// Entry is for the handler to fill in with what only it knows.
	Entry client.Entry
	// Effect is what [Exchange.Inject] dealt.
	Effect fault.Effect

	line      fault.Conn
	reply     fault.Reply
	reread    rereadable
	struck    bool
	abandoned bool
	period    metrics.Period
	// pending is what Publish last showed.
	pending *client.Entry
	// due is the end of the delay, and holder the connection if it is to see that out.
	due    time.Time
	holder *punctual.Conn
	// lane is where the exchange has a turn, and held what it counts as among the large answers.
	lane limits.Lane
	held int
}

// reusable is an exchange with room for an ordinary request and its answer. Memory that is used again
// is still in the processor's cache, which matters more here than the collector's work.
type reusable struct {
	Exchange
	bodyRoom, replyRoom [1536]byte
}

var idle = sync.Pool{New: func() any { return new(reusable) }}

func (x *reusable) recycle() {
	x.Exchange = Exchange{}
	idle.Put(x)
}

// open fills in the rest of a zeroed exchange, field by field. Whole structs would be built on the stack,
// and thousands of connections cost half as much if an ordinary request stays within 8 KiB of it.
func (x *Exchange) open(w http.ResponseWriter, room []byte) {
	r, entry := x.Request, &x.Entry
	x.period = x.Metrics.Period()
	x.line.Writer, x.line.Client, x.line.Stopping = w, r.Context(), x.Stopping
	x.reply.Status, x.reply.Header, x.reply.Body = http.StatusOK, w.Header(), room
	entry.Time, entry.Endpoint, entry.Method, entry.Path = time.Now(), x.Endpoint, r.Method, r.URL.Path
	entry.Trace = client.Trace(first(r.Header[TraceHeader]))
	if x.Now = x.Clock.At(entry.Time); !x.Now.Equal(entry.Time) {
		entry.Clock = x.Now.UTC()
	}
}

// Serve runs a handler on a request. The handler must keep neither the exchange nor its Body.
func (h *Host) Serve(w http.ResponseWriter, r *http.Request, route Route, handler func(*Exchange)) {
	x, _ := idle.Get().(*reusable)
	defer x.recycle()
	x.Host, x.Route, x.Request = h, route, r
	x.open(w, x.replyRoom[:0])
	body, release, refusal := h.Bodies.Read(w, r, x.bodyRoom[:])
	defer release()
	defer x.leave()
	x.Body, x.Entry.Request = body, transcribeRequest(r, body)
	if refusal != nil {
		x.Refuse(refusal.Status, refusal.Detail)
	} else if x.admit() {
		x.reread.Reset(body)
		defer func(own io.ReadCloser) { r.Body = own }(r.Body)
		r.Body = &x.reread
		handler(&x.Exchange)
		x.Inject(0)
	}
	x.finish()
}

func (x *Exchange) finish() {
	x.endTurn()
	switch {
	case x.abandoned:
		x.Entry.Note = abandonedNote
		x.record()
		x.line.Drop()
	case x.Effect.Failure.Kind == scenarios.FailHang:
		x.Publish()
		// A server that is shutting down does not wait for what follows the drop of a connection.
		x.line.BeforeDrop = x.record
		x.Effect.Send(&x.line, &x.reply)
	default:
		x.Effect.Reply(&x.reply)
		x.hold(len(x.reply.Body))
		if !x.Effect.Silences() {
			x.Entry.Status, x.Entry.Response = x.reply.Status, transcribeResponse(&x.reply)
		}
		if x.holder != nil {
			x.sendWhenDue()
			return
		}
		x.record()
		x.Effect.Send(&x.line, &x.reply)
	}
}

// Header returns the answer's headers.
func (x *Exchange) Header() http.Header { return x.reply.Header }

// WriteHeader sets the answer's status.
func (x *Exchange) WriteHeader(status int) { x.reply.Status = status }

// Write adds to the answer's body.
func (x *Exchange) Write(p []byte) (int, error) {
	x.reply.Body = append(x.reply.Body, p...)
	return len(p), nil
}

// Room returns an empty buffer in which to build the body for [Exchange.Answer].
func (x *Exchange) Room() []byte { return x.reply.Body[:0] }

// Answer sets the whole answer, and takes body over.
func (x *Exchange) Answer(status int, contentType string, body []byte) {
	x.reply.Header["Content-Type"] = []string{contentType}
	x.reply.Status, x.reply.Body = status, body
}

// Refuse answers with a sentence in plain text, and notes it in the journal.
func (x *Exchange) Refuse(status int, why string) {
	x.Entry.Note = why
	x.reply.Header.Set("X-Content-Type-Options", "nosniff")
	x.Answer(status, "text/plain; charset=utf-8", []byte(why+"\n"))
}
