package exchange

import (
	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Inject applies the faults, and waits out their delay. A handler calls it once it knows whom and what the
// request is about, and before it changes any state. It reports false when the request is not to be served:
// the handler then just returns. Only the first call counts, and it is made for a handler that makes none.
//
// There is one Facts for each requested resource. Subscriber, address, requestor and device are the Entry's.
func (x *Exchange) Inject(answer fault.Answer, facts ...match.Facts) bool {
	if !x.injected && x.MVPD != nil && len(x.MVPD.Scenario.Faults) > 0 {
		x.Effect = x.MVPD.Faults.Inject(fault.Request{Endpoint: x.Endpoint, Answer: answer, Facts: x.complete(facts)})
		x.Entry.Fault, x.Entry.Faults, x.Entry.Failure = x.Effect.Decisive, x.Effect.Fired, x.Effect.Failure.Kind
		x.Entry.DelayMS = milliseconds(x.Effect.Delay)
		if x.Effect.Fired != nil {
			x.NewEffect = &x.Effect
		}
		if x.Effect.Delay > 0 {
			x.delay()
		}
	}
	x.injected = true
	return !x.abandoned && !x.Effect.Preempts()
}

// Guarded says that a guard has refused the request, as for want of a certificate or a token. No fault then
// answers it, and none counts it.
func (x *Exchange) Guarded() { x.injected = true }

// Aims reports whether the condition of the fault that decided the Effect holds for one requested resource.
func (x *Exchange) Aims(resource match.Facts) bool {
	for i := range x.MVPD.Scenario.Faults {
		if f := &x.MVPD.Scenario.Faults[i]; f.Name == x.Effect.Decisive {
			return f.When.Matches(&x.complete([]match.Facts{resource})[0])
		}
	}
	return false
}

func (x *Exchange) complete(given []match.Facts) []match.Facts {
	facts := make([]match.Facts, max(1, len(given)))
	subscriber := x.subscriber(given)
	for i := range facts {
		facts[i] = match.Facts{Subscriber: subscriber, IP: x.Entry.IP, Requestor: x.Entry.Requestor, Device: string(x.Entry.Device), Now: x.Now}
		if i < len(given) {
			facts[i].Requested, facts[i].Resource, facts[i].Ratings = given[i].Requested, given[i].Resource, given[i].Ratings
			facts[i].Verdict = given[i].Verdict
		}
	}
	return facts
}

func (x *Exchange) subscriber(given []match.Facts) *subscribers.Subscriber {
	if len(given) > 0 && given[0].Subscriber != nil {
		return given[0].Subscriber
	}
	if found, known := x.MVPD.Scenario.Subscribers.ByID(x.Entry.Subscriber); known {
		return &found
	}
	return nil
}
