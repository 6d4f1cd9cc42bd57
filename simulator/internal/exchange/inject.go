package exchange

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Inject lets the faults strike, and waits out their delay. A handler calls it once it knows whom
// and what the request is about, and before it changes any state. It reports false when the request is
// not to be served: the handler then just returns. Only the first call counts, and a handler that
// makes none is struck afterwards.
//
// There is one Facts for each requested resource. Subscriber, address and requestor are the Entry's.
func (x *Exchange) Inject(answer fault.Answer, facts ...scenarios.Facts) bool {
	return x.strike(answer, facts, false)
}

func (x *Exchange) strike(answer fault.Answer, facts []scenarios.Facts, ahead bool) bool {
	if !x.struck && x.MVPD != nil && len(x.MVPD.Scenario.Faults) > 0 {
		x.Effect = x.MVPD.Faults.Inject(fault.Request{Endpoint: x.Endpoint, Answer: answer, Facts: x.complete(facts)})
		x.Entry.Fault, x.Entry.Faults, x.Entry.Failure = x.Effect.Decisive, x.Effect.Fired, x.Effect.Failure.Kind
		if x.Effect.Fired != nil && x.MVPD.Struck != nil {
			x.MVPD.Struck(x.MVPD.Scenario, &x.Effect)
		}
		x.Entry.DelayMS = milliseconds(x.Effect.Delay)
		x.abandoned = x.Effect.Delay > 0 && !x.wait(ahead)
		// The broker goes on to ask an MVPD, which may need the same turn.
		if !x.abandoned && !scenarios.EndpointBroker.Covers(x.Endpoint) {
			x.takeTurn()
		}
	}
	x.struck = true
	return !x.abandoned && !x.Effect.Preempts()
}

func (x *Exchange) complete(given []scenarios.Facts) []scenarios.Facts {
	facts := make([]scenarios.Facts, max(1, len(given)))
	subscriber := x.subscriber(given)
	for i := range facts {
		facts[i] = scenarios.Facts{Subscriber: subscriber, IP: x.Entry.IP, Requestor: x.Entry.Requestor, Now: x.Now}
		if i < len(given) {
			facts[i].Requested, facts[i].Resource, facts[i].Ratings = given[i].Requested, given[i].Resource, given[i].Ratings
		}
	}
	return facts
}

func (x *Exchange) subscriber(given []scenarios.Facts) *subscribers.Subscriber {
	if len(given) > 0 && given[0].Subscriber != nil {
		return given[0].Subscriber
	}
	if found, known := x.MVPD.Scenario.Subscribers.ByID(x.Entry.Subscriber); known {
		return &found
	}
	return nil
}
