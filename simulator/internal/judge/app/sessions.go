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
)

// permitted judges a press that must play.
func (p press) permitted() outcome {
	switch {
	case !p.Playing:
		return failed("It did not play%s.", p.excuse())
	case len(p.calls) == 0:
		return notAsked
	}
	return passed
}

// orStartOver makes the next row install the app anew after a failure, which may have left it unable to play.
func (r *run) orStartOver(o outcome) outcome {
	r.loggedIn = r.loggedIn && o == passed
	return o
}

func (r *run) playFirst() outcome {
	r.startOver()
	return r.press(r.config.Resources[0]).permitted()
}

func (r *run) playEach() outcome {
	var last client.Entry
	for _, resource := range r.config.Resources {
		p := r.press(resource)
		r.observe(playsAgain, p.Playing, "It did not play%s.", p.excuse())
		if len(p.calls) == 0 {
			return notAsked
		}
		// An app may wrap an id in MRSS, or map it to another.
		names := func(c client.Entry) bool { return c.Resource != last.Resource || strings.Contains(c.Request, resource) }
		if !slices.ContainsFunc(p.calls, names) {
			return failed("It asked for %.100q again when %.100q was pressed.", last.Resource, resource)
		}
		last = p.calls[len(p.calls)-1]
	}
	return passed
}

func (r *run) updateBroker(change func(*scenarios.Broker)) {
	r.stopOn(r.stage.mvpd.UpdateBroker(r.ctx, change))
}

func (r *run) outlastToken() outcome {
	const lifetime, overtime = 3 * time.Second, 1500 * time.Millisecond
	var usual scenarios.Duration
	r.updateBroker(func(b *scenarios.Broker) { usual, b.MediaToken.TTL = b.MediaToken.TTL, scenarios.Duration(lifetime) })
	defer r.updateBroker(func(b *scenarios.Broker) { b.MediaToken.TTL = usual })
	if r.press(r.config.Resources[1]).permitted() != passed {
		return skipped("The app did not play on a token that lasts 3 seconds.")
	}
	r.sleep(lifetime + overtime)
	// An app that authorizes again may be doing so just now.
	if !r.within(overtime, func() bool { return r.status().Playing }) {
		return failed("It stopped.")
	}
	return passed
}

func (r *run) restart() outcome {
	earlier := r.authorizations(0)
	if r.do(Question{Op: Launch}).Unsupported {
		return cannotRestart
	}
	if !r.within(signInLimit, r.isSignedIn) {
		return r.orStartOver(failed("It is no longer signed in."))
	}
	p := r.press(r.config.Resources[1])
	if len(earlier) > 0 && len(p.calls) > 0 {
		switch before, now := earlier[len(earlier)-1], p.calls[len(p.calls)-1]; {
		case now.Device != before.Device:
			return r.orStartOver(failed("It called as another device."))
		case now.Client != before.Client:
			return r.orStartOver(failed("It called as another client."))
		}
	}
	return r.orStartOver(p.permitted())
}

func (r *run) expireAccessToken() outcome {
	_, err := r.stage.ExpireAccessTokens(r.ctx, client.Selection{})
	r.stopOn(err)
	return r.orStartOver(r.press(r.config.Resources[1]).permitted())
}

func (r *run) expireLogin() outcome { return r.endLogin(r.stage.ExpireProfiles) }

func (r *run) withdrawLogin() outcome { return r.endLogin(r.stage.InvalidateProfiles) }

// denyLogin also withdraws the profile, so that an app which looks it up is told the same.
func (r *run) denyLogin() outcome {
	r.inject(scenarios.Fault{Fail: new(r.cannedDenial(broker.DeniedLoginEnded, "authentication"))})
	return r.withdrawLogin()
}

func (r *run) endLogin(end func(context.Context, client.Selection) (client.Ended, error)) outcome {
	r.loggedIn = false
	// An app that plays without asking may have got here with no profile at all.
	if _, err := end(r.ctx, client.Selection{}); err != nil {
		return skipped("The app has no profile to end.")
	}
	switch p := r.press(r.config.Resources[0]); {
	case p.Playing:
		return p.refused()
	case p.Shown != ShownLogin && !r.within(settleLimit, r.isSignedOut):
		return failed("It still says that it is signed in, and offers no login.")
	}
	return passed
}

// abandonLogin has a login of its own, since an app may give one up when play is pressed.
func (r *run) abandonLogin() outcome {
	r.install()
	switch answer := r.do(Question{Op: Login, MVPD: r.config.MVPD}); {
	case answer.Code+answer.URL == "":
		return skipped("The app went straight in.")
	// The next status would stand for the browser's return, so the viewer starts the app again.
	case answer.Code == "" && r.do(Question{Op: Launch}).Unsupported:
		return cannotRestart
	case r.signedInEarly || r.isSignedIn():
		return failed("It said that it was signed in.")
	case r.press(r.config.Resources[0]).Playing:
		return failed("It played.")
	}
	return passed
}

func (r *run) changeViewer() outcome {
	before := r.mark()
	answer := r.do(Question{Op: Logout})
	if answer.Unsupported {
		return skipped("The adapter does not support logout.")
	}
	r.loggedIn = false
	if o := r.finishLogout(before, answer.URL); o != passed {
		return o
	}
	// It is the viewer who is denied, so an app that is still the first one's gets a permit.
	r.inject(scenarios.Fault{When: scenarios.When{Subscriber: []scenarios.Pattern{scenarios.Pattern(nextViewer)}}, Fail: new(injected(broker.DeniedByMVPD))})
	if err := r.signIn(nextViewer); err != nil {
		return failed("The next viewer cannot sign in: %v.", err)
	}
	if p := r.press(r.config.Resources[0]); p.Playing && !p.unending {
		return r.orStartOver(failed("It played for the next viewer, on what the first had."))
	}
	return passed
}

func (r *run) finishLogout(before client.EntryID, address string) outcome {
	happens := func(endpoint scenarios.Endpoint, path string) bool {
		return r.within(settleLimit, func() bool {
			return slices.ContainsFunc(r.journal(client.Filter{Endpoint: endpoint, After: before}), func(e client.Entry) bool {
				return strings.HasPrefix(e.Path, path) && e.Error == "" && !e.Pending
			})
		})
	}
	if !happens(scenarios.EndpointLogout, "/") {
		return failed("It made no call of the logout that the broker accepted.")
	}
	if address != "" {
		if err := r.stage.visit(r.ctx, address, firstViewer); err != nil {
			return failed("The logout cannot be finished: %v.", err)
		}
	}
	switch {
	case !happens(scenarios.EndpointBroker, restv2.LogoutPath):
		return failed("It did not open the logout's url, so the viewer is still logged in at the MVPD.")
	case !r.within(settleLimit, r.isSignedOut):
		return failed("It still says that it is signed in.")
	case !r.within(settleLimit, func() bool { return !r.status().Playing }):
		return failed("Its stream went on after the logout.")
	case r.press(r.config.Resources[0]).Playing:
		return failed("It played after the logout.")
	}
	return passed
}

func (r *run) degrade() outcome {
	r.updateBroker(func(b *scenarios.Broker) { b.Degradation = scenarios.AuthNAll })
	r.install()
	if answer := r.do(Question{Op: Login, MVPD: r.config.MVPD}); answer.Code+answer.URL != "" {
		return failed("It started a login.")
	}
	// What counts is that it plays, whether or not it calls this being signed in.
	r.within(settleLimit, r.isSignedIn)
	return r.press(r.config.Resources[0]).permitted()
}
