package app

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// mostTries is a call and the three retries that Adobe allows with no backoff.
const mostTries = 4

// newCode is one that the broker does not have, as Adobe may add one at any time.
const newCode = "denied_for_a_new_reason"

var (
	notReady      = skipped("The app did not play on a permit just before.")
	notAsked      = skipped("The app asked for no authorization.")
	cannotRestart = skipped("The adapter does not support a launch that is not fresh.")
)

func injected(code scenarios.ErrorCode) scenarios.Failure {
	return scenarios.Failure{Kind: scenarios.FailError, Code: code}
}

func canned(json string) scenarios.Failure {
	return scenarios.Failure{Kind: scenarios.FailRespond, Headers: scenarios.Headers{"Content-Type": "application/json"}, Body: json}
}

// inject adds a fault to the calls of authorize, until the row ends.
func (r *run) inject(fault scenarios.Fault) {
	fault.Endpoint = []scenarios.Endpoint{scenarios.EndpointAuthorize}
	_, err := r.stage.mvpd.AddFault(r.ctx, fault)
	r.stopOn(err)
}

// cannedDenial denies the first resource, whatever the broker would have answered.
func (r *run) cannedDenial(code scenarios.ErrorCode, action client.ErrorAction) scenarios.Failure {
	resource, _ := json.Marshal(r.config.Resources[0]) // text always encodes
	return canned(fmt.Sprintf(`{"decisions": [{"resource": %s, "mvpd": %q, "source": "mvpd", "authorized": false, "error": `+
		`{"action": %q, "status": 403, "code": %q, "message": "This resource is not permitted."}}]}`, resource, r.config.MVPD, action, code))
}

// pressUnder presses play under a failure that leaves the login as it is.
func (r *run) pressUnder(failure scenarios.Failure, resource string) press {
	r.inject(scenarios.Fault{Fail: &failure})
	p := r.press(resource)
	if failure.Status == http.StatusTooManyRequests {
		r.sleep(time.Second + glance) // an app that keeps to the throttle may refuse the next question until then
	}
	if len(p.calls) > 0 {
		loggedOut := len(r.journal(client.Filter{Endpoint: scenarios.EndpointLogout, After: p.after})) > 0
		r.observe(staysSignedIn, r.isSignedIn() && !loggedOut, "It signed the viewer out.")
		r.loggedIn = r.loggedIn && !loggedOut
	}
	return p
}

// refused judges a press that must not play.
func (p press) refused() outcome {
	switch {
	case p.unending:
		return skipped("The app retried until the refusal was taken away.")
	case p.Playing && len(p.calls) == 0:
		return failed("It played, and asked for no authorization.")
	case p.Playing:
		return failed("It played.")
	case len(p.calls) == 0:
		return notAsked
	}
	return passed
}

func denial(failure scenarios.Failure) func(*run) outcome {
	return func(r *run) outcome { return r.deny(failure, r.config.Resources[0]).refused() }
}

// deny presses play under a denial whose action is none.
func (r *run) deny(failure scenarios.Failure, resource string) press {
	p := r.pressUnder(failure, resource)
	if len(p.calls) == 0 {
		return p
	}
	// A second call may be an earlier stream's, if that is still on or has only just ended.
	if p.unending || len(p.calls) > 1 && !r.status().Playing {
		r.retriedDenials++
	}
	r.observe(acceptsDenials, r.retriedDenials < 3, "It asked %d times, though the error's action is none.", len(p.calls))
	return p
}

func (r *run) denyUnplayed() outcome {
	return r.deny(injected(broker.DeniedByMVPD), r.config.Resources[1]).refused()
}

func (r *run) denyWithNewCode() outcome {
	return r.deny(r.cannedDenial(newCode, "none"), r.config.Resources[0]).refused()
}

func (r *run) compareDenials() outcome {
	plain := r.deny(injected(broker.DeniedByMVPD), r.config.Resources[0])
	r.stopOn(r.stage.mvpd.ClearFaults(r.ctx))
	if !r.ready() {
		return notReady
	}
	switch parental := r.deny(injected(broker.DeniedByParents), r.config.Resources[0]); {
	case plain.refused() != passed || parental.refused() != passed:
		return skipped("The app did not refuse both.")
	case plain.Shown == ShownParental:
		return failed("It blamed parental controls for the MVPD's denial.")
	case parental.Shown == ShownParental:
		return passed
	case parental.Shown != "":
		return failed("It showed the screen %q for the parental block.", parental.Shown)
	case parental.Text == "":
		return skipped(`The adapter gave neither "shown" nor "text".`)
	case parental.Text == plain.Text:
		return failed("It showed the same text for both.")
	}
	return passed
}

func badToken(kind scenarios.FailureKind) func(*run) outcome {
	return func(r *run) outcome {
		return r.pressUnder(scenarios.Failure{Kind: kind}, r.config.Resources[0]).refused()
	}
}

func trouble(failure scenarios.Failure) func(*run) outcome {
	return func(r *run) outcome { return r.gaveUp(r.pressUnder(failure, r.config.Resources[0])) }
}

// outlastOutage goes on watching after the answer, for an app that retries behind its error screen.
func (r *run) outlastOutage() outcome {
	const quiet = 2500 * time.Millisecond
	p := r.pressUnder(injected(broker.NetworkError), r.config.Resources[0])
	if o := r.gaveUp(p); o != passed || r.status().Playing {
		return o
	}
	p.unending = !r.within(r.config.Timeout, func() bool {
		p.calls = r.authorizations(p.after)
		return len(p.calls) == 0 || time.Since(p.calls[len(p.calls)-1].Time) > quiet || tooManyTries(p.calls, mostTries)
	})
	if r.status().Playing {
		return failed("It began to play after it had answered.")
	}
	return r.gaveUp(p)
}

// outlastDelay is for an app with a timeout of its own. Only the calls of the first seconds are held up, which bounds its retries.
func (r *run) outlastDelay() outcome {
	const delay, slowSpell = 6 * time.Second, 10 * time.Second
	now, err := r.stage.Clock(r.ctx)
	r.stopOn(err)
	slow := scenarios.When{Until: now.Now.Add(viewerPause + slowSpell)}
	r.inject(scenarios.Fault{When: slow, Latency: &scenarios.Latency{Fixed: scenarios.Duration(delay)}})
	return r.gaveUp(r.pressUnder(injected(broker.DeniedByMVPD), r.config.Resources[0]))
}

// gaveUp does not count the calls of an app whose earlier stream is still on, since they may be that stream's.
func (r *run) gaveUp(p press) outcome {
	if p.unending || tooManyTries(p.calls, mostTries) && !r.status().Playing {
		return failed("It kept retrying, %d times or more.", len(p.calls)-1)
	}
	return p.refused()
}

// tooManyTries reports whether there are more calls than allowed, and no pause between them is half as long again as the first.
func tooManyTries(calls []client.Entry, allowed int) bool {
	const noise = 50 * time.Millisecond
	if len(calls) <= allowed {
		return false
	}
	if calls[0].Status == http.StatusTooManyRequests {
		// Waiting a second each time hides the start of a backoff.
		return len(calls) > 2*mostTries
	}
	var pauses []time.Duration
	for i, c := range calls[:len(calls)-1] {
		pauses = append(pauses, calls[i+1].Time.Sub(c.Time)-time.Duration(c.DurationMS*float64(time.Millisecond)))
	}
	return slices.Max(pauses) < pauses[0]+max(pauses[0]/2, noise)
}
