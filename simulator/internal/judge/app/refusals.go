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
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// mostTries is a call and the three retries that Adobe allows with no backoff.
const mostTries = 4

// newCode is one that the broker does not have, as Adobe may add one at any time.
const newCode = "denied_for_a_new_reason"

const notAsked = "The app asked for no authorization."

func injected(code scenarios.ErrorCode) scenarios.Failure {
	return scenarios.Failure{Kind: scenarios.FailError, Code: code}
}

func canned(json string) scenarios.Failure {
	return scenarios.Failure{Kind: scenarios.FailRespond, Headers: scenarios.Headers{"Content-Type": "application/json"}, Body: json}
}

// inject adds a fault to the calls of authorize, until the row ends.
func (r *run) inject(fault scenarios.Fault) {
	fault.Endpoint = []scenarios.Endpoint{scenarios.EndpointAuthorize}
	_, err := r.stage.MVPD.AddFault(r.Ctx, fault)
	r.Must(err)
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
		r.Sleep(time.Second + glance) // an app that keeps to the throttle may refuse the next question until then
	}
	if len(p.calls) > 0 {
		loggedOut := len(r.stage.Entries(client.Filter{Endpoint: scenarios.EndpointLogout, After: p.after})) > 0
		r.observe(staysSignedIn, r.isSignedIn() && !loggedOut, "It signed the viewer out.")
		r.loggedIn = r.loggedIn && !loggedOut
	}
	return p
}

func (p press) refused() bool { return !p.unending && !p.Playing && len(p.calls) > 0 }

func wantRefused(p press) {
	judge.SkipIf(p.unending, "The app retried until the refusal was taken away.")
	failIf(p.Playing && len(p.calls) == 0, "It played, and asked for no authorization.")
	failIf(p.Playing, "It played.")
	judge.SkipIf(len(p.calls) == 0, notAsked)
}

func denial(failure scenarios.Failure) func(*run) {
	return func(r *run) { wantRefused(r.deny(failure, r.config.Resources[0])) }
}

// deny presses play under a denial whose action is none.
func (r *run) deny(failure scenarios.Failure, resource string) press {
	p := r.pressUnder(failure, resource)
	if len(p.calls) == 0 {
		return p
	}
	// A second call may be an earlier stream's, if that is still on or has only just ended.
	if p.unending || len(p.calls) > 1 && !r.isPlaying() {
		r.retriedDenials++
	}
	r.observe(acceptsDenials, r.retriedDenials < 3, "It asked %d times, though the error's action is none.", len(p.calls))
	return p
}

func (r *run) denyUnplayed() {
	wantRefused(r.deny(injected(broker.DeniedByMVPD), r.config.Resources[1]))
}

func (r *run) denyWithNewCode() { denial(r.cannedDenial(newCode, "none"))(r) }

func (r *run) compareDenials() {
	plain := r.deny(injected(broker.DeniedByMVPD), r.config.Resources[0])
	r.Must(r.stage.MVPD.ClearFaults(r.Ctx))
	r.getReady()
	parental := r.deny(injected(broker.DeniedByParents), r.config.Resources[0])
	judge.SkipIf(!plain.refused() || !parental.refused(), "The app did not refuse both.")
	failIf(plain.Shown == ShownParental, "It blamed parental controls for the MVPD's denial.")
	if parental.Shown != ShownParental {
		failIf(parental.Shown != "", "It showed the screen %q for the parental block.", parental.Shown)
		judge.SkipIf(parental.Text == "", `The adapter gave neither "shown" nor "text".`)
		failIf(parental.Text == plain.Text, "It showed the same text for both.")
	}
}

func badToken(kind scenarios.FailureKind) func(*run) {
	return func(r *run) { wantRefused(r.pressUnder(scenarios.Failure{Kind: kind}, r.config.Resources[0])) }
}

func trouble(failure scenarios.Failure) func(*run) {
	return func(r *run) { r.wantGivenUp(r.pressUnder(failure, r.config.Resources[0])) }
}

// outlastOutage goes on watching after the answer, for an app that retries behind its error screen.
func (r *run) outlastOutage() {
	const quiet = 2500 * time.Millisecond
	p := r.pressUnder(injected(broker.NetworkError), r.config.Resources[0])
	if r.wantGivenUp(p); r.isPlaying() {
		return
	}
	p.unending = !r.Within(r.config.Timeout, glance, func() bool {
		p.calls, p.last = r.authorizations(p.after)
		return time.Since(p.last.Time) > quiet || tooManyTries(p.calls, mostTries)
	})
	failIf(r.isPlaying(), "It began to play after it had answered.")
	r.wantGivenUp(p)
}

// outlastDelay is for an app with a timeout of its own. Only the calls of the first seconds are held up, which bounds its retries.
func (r *run) outlastDelay() {
	const delay, slowSpell = 6 * time.Second, 10 * time.Second
	now, err := r.stage.Clock(r.Ctx)
	r.Must(err)
	slow := scenarios.When{Until: now.Now.Add(viewerPause + slowSpell)}
	r.inject(scenarios.Fault{When: slow, Latency: &scenarios.Latency{Fixed: scenarios.Duration(delay)}})
	trouble(injected(broker.DeniedByMVPD))(r)
}

// wantGivenUp does not count the calls of an app whose earlier stream is still on, since they may be that stream's.
func (r *run) wantGivenUp(p press) {
	failIf(p.unending || tooManyTries(p.calls, mostTries) && !r.isPlaying(), "It kept retrying, %d times or more.", len(p.calls)-1)
	wantRefused(p)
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
