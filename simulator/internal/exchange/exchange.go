// Package exchange is the way of every request to an MVPD or the broker: read the body, inject faults,
// let the handler answer, tell the observers, and only then send the answer.
package exchange

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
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

// Host is what the exchanges of one simulator or sandbox share, from one reset to the next.
type Host struct {
	Site  Site
	Clock *clock.Clock
	Keys  *keys.Store
	Work  *limits.Work
	// NeedsCertificate says that the routes which a broker calls itself require a TLS client certificate.
	NeedsCertificate bool
	// Observers are told in this order.
	Observers []Observer
	// Running ends when the simulator or the sandbox does.
	Running context.Context
	// Hanging is read-locked by each hung request until it is recorded. A server that shuts down does not wait for those.
	Hanging *sync.RWMutex
}

// Target is the MVPD that a request is about: one snapshot of its scenario, with the faults armed.
type Target struct {
	Scenario *scenarios.Scenario
	Faults   *fault.Set
	// Epoch changes when the scenario is loaded anew, and not when the control API changes a part of it.
	Epoch uint64
	// Observer, when set, is told of this MVPD's exchanges alone.
	Observer Observer
}

// Route is what the route table found out about a request.
type Route struct {
	Endpoint scenarios.Endpoint
	// MVPD is whose faults apply, or nil. A call of the broker starts with the first, and may change it.
	MVPD *Target
	// MVPDs are all of the same snapshot, in order.
	MVPDs []*Target
	// Local serves the routes of those MVPDs to the broker.
	Local http.Handler
	// OwnBroker is true for a request that came that way.
	OwnBroker bool
	// Mount is /mvpd/{id}, or empty for a request at the root.
	Mount string
	// Vars are the variables of the route's path, unescaped.
	Vars map[string]string
}

// Exchange is one request and its answer. It is the [http.ResponseWriter] to answer on, and keeps the
// answer back until the handler returns.
type Exchange struct {
	*Host
	Record
	// Effect is what [Exchange.Inject] found that the faults do to the request.
	Effect fault.Effect

	// endWork lets other large requests go on.
	endWork func()
	conn    fault.Conn
	reply   fault.Reply
	// injected is true once the faults have had their one chance, and abandoned when there is nobody left to answer.
	injected, abandoned bool
	// askedMVPD is true once the broker has waited for an MVPD.
	askedMVPD bool
}

// Serve runs a handler on a request.
func (h *Host) Serve(w http.ResponseWriter, r *http.Request, route Route, handler func(*Exchange)) {
	x := h.begin(w, r, route)
	defer func() { x.endWork() }()
	if x.Unread = !x.read(); !x.Unread {
		handler(x)
		x.Inject(0)
	}
	x.finish()
}

func (h *Host) begin(w http.ResponseWriter, r *http.Request, route Route) *Exchange {
	arrived := time.Now()
	x := &Exchange{
		Host: h, Record: Record{Route: route, Request: r, Arrived: arrived, Now: h.Clock.At(arrived)}, endWork: func() {},
		conn:  fault.Conn{Writer: w, Client: r.Context(), Running: h.Running},
		reply: fault.Reply{Status: http.StatusOK, Header: w.Header()},
	}
	x.Entry = &client.Entry{Time: arrived.UTC(), Endpoint: route.Endpoint, Method: r.Method, Path: r.URL.Path, Trace: client.Trace(r.Header.Get(TraceHeader))}
	if !x.Now.Equal(arrived) {
		x.Entry.Clock = x.Now.UTC()
	}
	return x
}

// read takes in the whole body, so that a later close cannot turn into a reset. It reports whether the request is to be served.
func (x *Exchange) read() bool {
	body, refusal := limits.ReadBody(x.conn.Writer, x.Request)
	if refusal != nil {
		x.Refuse(refusal.Status, refusal.Detail)
		return false
	}
	x.Body = body
	x.beginWork()
	return !x.abandoned
}

func (x *Exchange) beginWork() {
	var err error
	if x.endWork, err = x.Work.Begin(x.Request.Context(), len(x.Body)+len(x.Request.URL.RawQuery)); err != nil {
		x.abandon("The connection ended while the request waited for other large ones.")
	}
}

func (x *Exchange) abandon(why string) { x.abandoned, x.Entry.Note = true, why }

func (x *Exchange) finish() {
	x.endWork()
	if x.askedMVPD {
		limits.RenewDeadline(x.conn.Writer)
	}
	switch {
	case x.abandoned:
		x.record()
		x.conn.Drop()
	case x.Effect.Failure.Kind == scenarios.FailHang:
		x.showWaiting()
		x.Hanging.RLock()
		defer x.Hanging.RUnlock()
		defer x.record()
		x.Effect.Send(&x.conn, &x.reply)
	default:
		x.Effect.Reply(&x.reply)
		if !x.Effect.Silences() {
			x.Entry.Status, x.Reply = x.reply.Status, &x.reply
		}
		x.record()
		x.Effect.Send(&x.conn, &x.reply)
	}
}
