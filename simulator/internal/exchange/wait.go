package exchange

import (
	"context"
	"time"
)

// nearlyDue is how long a simulator that stops still works on an answer.
const nearlyDue = time.Second

// delay lets the injected delay pass. It runs from the request's arrival, so that the simulator's own work is a part of it.
func (x *Exchange) delay() {
	x.showWaiting()
	due := x.Arrived.Add(x.Effect.Delay)
	if !x.conn.Wait(time.Until(due)) {
		rest := time.Until(due)
		if x.conn.Client.Err() != nil || rest > nearlyDue {
			x.abandon("The connection ended before the delay did.")
			return
		}
		time.Sleep(rest)
	}
	x.beginWork()
}

// Outliving returns the context for one of the broker's requests to an MVPD, and shows the call as pending.
// The client cannot end it, since one that has only closed its sending side still waits for its answer.
// It ends at the timeout, or shortly after the simulator stops. It is not safe for concurrent use.
func (x *Exchange) Outliving(timeout time.Duration) (context.Context, context.CancelFunc) {
	if !x.askedMVPD {
		x.askedMVPD = true
		x.showWaiting()
	}
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	// The broker's own delay and the MVPD's may each be nearly due.
	stop := context.AfterFunc(x.Running, func() { time.AfterFunc(2*nearlyDue, cancel) })
	return ctx, func() { stop(); cancel() }
}
