package app

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/restv2"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

func wantPlayed(p press) {
	failIf(!p.Playing, "It did not play%s.", p.excuse())
	judge.SkipIf(len(p.calls) == 0, notAsked)
}

func (r *run) playFirst() {
	r.startOver()
	wantPlayed(r.press(r.config.Resources[0]))
}

func (r *run) playEach() {
	var last client.Entry
	for _, resource := range r.config.Resources {
		p := r.pressAgain(resource)
		judge.SkipIf(len(p.calls) == 0, notAsked)
		// An app may wrap an id in MRSS, or map it to another.
		names := func(c client.Entry) bool { return c.Resource != last.Resource || strings.Contains(c.Request, resource) }
		failIf(!slices.ContainsFunc(p.calls, names), "It asked for %.100q again when %.100q was pressed.", last.Resource, resource)
		last = p.last
	}
}

func (r *run) updateBroker(change func(*scenarios.Broker)) {
	r.Must(r.stage.MVPD.UpdateBroker(r.Ctx, change))
}

func (r *run) outlastToken() {
	const lifetime, overtime = 3 * time.Second, 1500 * time.Millisecond
	r.updateBroker(func(b *scenarios.Broker) { b.MediaToken.TTL = scenarios.Duration(lifetime) })
	defer r.updateBroker(func(b *scenarios.Broker) { b.MediaToken.TTL = r.stage.Scenario.Broker.MediaToken.TTL })
	p := r.press(r.config.Resources[1])
	judge.SkipIf(!p.Playing || len(p.calls) == 0, "The app did not play on a token that lasts 3 seconds.")
	r.Sleep(lifetime + overtime)
	// An app that authorizes again may be doing so just now.
	failIf(!r.Within(overtime, glance, r.isPlaying), "It stopped.")
}

const cannotRestart = "The adapter does not support a launch that is not fresh."

func (r *run) restart() {
	_, before := r.authorizations(0)
	judge.SkipIf(r.do(Question{Op: Launch}).Unsupported, cannotRestart)
	failIf(!r.Within(signInLimit, glance, r.isSignedIn), "It is no longer signed in.")
	p := r.press(r.config.Resources[1])
	if before.ID != 0 && len(p.calls) > 0 {
		failIf(p.last.Device != before.Device, "It called as another device.")
		failIf(p.last.Client != before.Client, "It called as another client.")
	}
	wantPlayed(p)
}

func (r *run) expireAccessToken() {
	_, err := r.stage.ExpireAccessTokens(r.Ctx, client.Selection{})
	r.Must(err)
	wantPlayed(r.press(r.config.Resources[1]))
}

func (r *run) expireLogin() { r.endLogin(r.stage.ExpireProfiles) }

func (r *run) withdrawLogin() { r.endLogin(r.stage.InvalidateProfiles) }

// denyLogin also withdraws the profile, so that an app which looks it up is told the same.
func (r *run) denyLogin() {
	r.inject(scenarios.Fault{Fail: new(r.cannedDenial(broker.DeniedLoginEnded, "authentication"))})
	r.withdrawLogin()
}

func (r *run) endLogin(end func(context.Context, client.Selection) (client.Ended, error)) {
	r.loggedIn = false
	// An app that plays without asking may have got here with no profile at all.
	_, err := end(r.Ctx, client.Selection{})
	judge.SkipIf(err != nil, "The app has no profile to end.")
	p := r.press(r.config.Resources[0])
	if p.Playing {
		wantRefused(p)
	}
	failIf(p.Shown != ShownLogin && !r.Within(settleLimit, glance, r.isSignedOut), "It still says that it is signed in, and offers no login.")
}

// abandonLogin has a login of its own, since an app may give one up when play is pressed.
func (r *run) abandonLogin() {
	answer := r.installAndPick()
	judge.SkipIf(answer.Code+answer.URL == "", "The app went straight in.")
	// The next status would stand for the browser's return, so the viewer starts the app again.
	judge.SkipIf(answer.Code == "" && r.do(Question{Op: Launch}).Unsupported, cannotRestart)
	failIf(r.signedInEarly || r.isSignedIn(), "It said that it was signed in.")
	failIf(r.press(r.config.Resources[0]).Playing, "It played.")
}

func (r *run) changeViewer() {
	r.logOut()
	// It is the viewer who is denied, so an app that is still the first one's gets a permit.
	r.inject(scenarios.Fault{When: scenarios.When{Subscriber: []scenarios.Pattern{nextViewer}}, Fail: new(injected(broker.DeniedByMVPD))})
	err := r.signIn(nextViewer, r.pick())
	failIf(err != nil, "The next viewer cannot sign in: %v.", err)
	p := r.press(r.config.Resources[0])
	failIf(p.Playing && !p.unending, "It played for the next viewer, on what the first had.")
}

func (r *run) logOut() {
	before := r.stage.Mark()
	happens := func(endpoint scenarios.Endpoint, path string) bool {
		return r.Within(settleLimit, glance, func() bool {
			return slices.ContainsFunc(r.stage.Entries(client.Filter{Endpoint: endpoint, After: before}), func(e client.Entry) bool {
				return strings.HasPrefix(e.Path, path) && e.Error == "" && !e.Pending
			})
		})
	}
	answer := r.do(Question{Op: Logout})
	judge.SkipIf(answer.Unsupported, "The adapter does not support logout.")
	r.loggedIn = false
	failIf(!happens(scenarios.EndpointLogout, "/"), "It made no call of the logout that the broker accepted.")
	if answer.URL != "" {
		err := r.visit(answer.URL, firstViewer)
		failIf(err != nil, "The logout cannot be finished: %v.", err)
	}
	failIf(!happens(scenarios.EndpointBroker, restv2.LogoutPath), "It did not open the logout's url, so the viewer is still logged in at the MVPD.")
	failIf(!r.Within(settleLimit, glance, r.isSignedOut), "It still says that it is signed in.")
	failIf(!r.Within(settleLimit, glance, func() bool { return !r.isPlaying() }), "Its stream went on after the logout.")
	failIf(r.press(r.config.Resources[0]).Playing, "It played after the logout.")
}

func (r *run) degrade() {
	r.updateBroker(func(b *scenarios.Broker) { b.Degradation = scenarios.AuthNAll })
	answer := r.installAndPick()
	failIf(answer.Code+answer.URL != "", "It started a login.")
	// What counts is that it plays, whether or not it calls this being signed in.
	r.Within(settleLimit, glance, r.isSignedIn)
	wantPlayed(r.press(r.config.Resources[0]))
}
