package app

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const (
	// signInLimit is how long an app may take to learn of a login, and settleLimit to show any other change.
	signInLimit = 15 * time.Second
	settleLimit = 5 * time.Second
	// viewerPause is longer than any of the audit's rules look back.
	viewerPause = time.Minute + time.Second
)

// letTimePass comes before each thing that the viewer does. The audit goes by the simulator's clock, so it
// takes none of them for a retry, or for a cache that failed.
func (r *run) letTimePass() { r.Must(r.stage.AdvanceClock(r.Ctx, viewerPause)) }

func (r *run) do(q Question) Answer {
	r.letTimePass()
	return r.ask(q)
}

func (r *run) isPlaying() bool { return r.ask(Question{Op: Status}).Playing }

func (r *run) isSignedIn() bool { return r.ask(Question{Op: Status}).SignedIn }

func (r *run) isSignedOut() bool { return !r.isSignedIn() }

// pick picks the provider.
func (r *run) pick() Answer { return r.do(Question{Op: Login, MVPD: r.config.MVPD}) }

func (r *run) installAndPick() Answer {
	// The audit forgets the last installation, which may have had the same device id. The process keeps its findings.
	r.Must(r.stage.ClearFindings(r.Ctx))
	r.do(Question{Op: Launch, Fresh: true})
	r.loggedIn = false
	return r.pick()
}

// signIn finishes the login that an answer has begun. It returns what went wrong, which a row may take as a failure of its own.
func (r *run) signIn(viewer subscribers.ID, answer Answer) (err error) {
	if answer.Code != "" {
		err = r.enterCode(client.SessionCode(answer.Code), viewer)
	} else if answer.URL != "" {
		err = r.visit(answer.URL, viewer)
	}
	r.loggedIn = err == nil && r.Within(signInLimit, glance, r.isSignedIn)
	switch {
	case r.stage.Mark() == 0:
		return fmt.Errorf("the app has never called the broker: its base URL must be %s, which the adapter finds in MVPDSIM_URL", r.stage.URL())
	case err != nil || r.loggedIn:
		return err
	case answer.Code+answer.URL == "":
		return errors.New(`the answer to login has no "code" and no "url", and yet status does not come to say "signed_in": true`)
	}
	return fmt.Errorf(`the viewer has logged in, and %s later status still does not say "signed_in": true`, signInLimit)
}

func (r *run) enterCode(code client.SessionCode, viewer subscribers.ID) error {
	if !r.showedPolling && (r.Picks("poll-interval") || r.Picks("login-ended")) {
		r.showedPolling = true
		r.Sleep(7 * time.Second)
		r.signedInEarly = r.isSignedIn()
	}
	if _, err := r.stage.LoginByCode(r.Ctx, code, client.CodeLoginRequest{Subscriber: viewer, MVPD: r.config.MVPD}); err != nil {
		return fmt.Errorf("the app's code %.50q does not work: %w", code, err)
	}
	return nil
}

// visit opens a URL of the app's in a new browser, and logs in if it is asked to. It stops before the way back to the app.
func (r *run) visit(address string, viewer subscribers.ID) error {
	leavesSimulator := func(next actor.Request) bool {
		target, err := url.Parse(next.URL)
		return err != nil || !slices.ContainsFunc([]string{"/api/v2/authenticate/", "/broker/", "/mvpd/"}, func(pages string) bool {
			return strings.HasPrefix(target.Path, pages)
		})
	}
	browser := actor.Browser{Link: actor.Link{Transport: actor.Network(nil)}, Base: r.stage.URL()}
	visit, err := browser.Follow(r.Ctx, actor.Get(address), &actor.Account{Username: string(viewer), Password: "password"}, leavesSimulator)
	switch {
	case err != nil:
		return fmt.Errorf("the app's url %.200q does not work: %w", address, err)
	case visit.Page == nil:
		return fmt.Errorf("the app's url %.200q is no page of the broker's: give the one that the broker gave", address)
	}
	return nil
}

// startOver installs the app anew and signs in.
func (r *run) startOver() { r.Must(r.signIn(firstViewer, r.installAndPick())) }

// getReady has the app play the first resource, so that a refusal which follows is one that it could have got wrong.
func (r *run) getReady() {
	if !r.loggedIn || !r.isSignedIn() || !r.pressAgain(r.config.Resources[0]).Playing {
		r.startOver()
		judge.SkipIf(!r.press(r.config.Resources[0]).Playing, "The app did not play on a permit just before.")
	}
}

// pressAgain is for an app that has played, and would get a permit.
func (r *run) pressAgain(resource string) press {
	p := r.press(resource)
	r.observe(playsAgain, p.Playing, "It did not play%s.", p.excuse())
	return p
}

// press is a press of play, and what came of it.
type press struct {
	Answer
	// after is the journal's last entry before it, calls are the authorizations since, and last is the latest of them.
	after client.EntryID
	calls []client.Entry
	last  client.Entry
	// unending is true when the app went on retrying until the check took the fault away.
	unending bool
}

func (r *run) press(resource string) press {
	r.letTimePass()
	p := press{after: r.stage.Mark()}
	call := r.adapter.Send(r.Ctx, Question{Op: Play, Resource: resource})
	answered := false
	r.Within(r.config.Timeout, 0, func() bool {
		_, err := call.Wait(r.Ctx, glance)
		answered = !errors.Is(err, adapter.ErrStalled)
		p.calls, p.last = r.authorizations(p.after)
		return answered || tooManyTries(p.calls, 2*mostTries)
	})
	patience := max(glance, r.config.Timeout-time.Since(call.Sent))
	if p.unending = !answered && len(p.calls) > mostTries; p.unending {
		r.Must(r.stage.MVPD.ClearFaults(r.Ctx))
		patience = r.config.Timeout
	}
	p.Answer = r.await(call, patience)
	if p.calls, p.last = r.authorizations(p.after); len(p.calls) > 0 {
		r.evidence = append(r.evidence, report.Message{Title: "The app's request", Text: p.last.Request})
	}
	if p.last.Response != "" {
		r.evidence = append(r.evidence, report.Message{Title: "The broker's answer", Text: p.last.Response})
	}
	if r.loggedIn || p.Playing {
		r.observe(asksEachTime, len(p.calls) > 0, "It answered a press of play with no authorization.")
	}
	if !p.Playing && p.Text != "" {
		leak := technicalPart(p)
		r.observe(plainMessages, leak == "", "It showed %s: %.300q.", leak, p.Text)
	}
	r.played = r.played || p.Playing
	return p
}

func (r *run) authorizations(after client.EntryID) (calls []client.Entry, last client.Entry) {
	const enough = 50
	if calls = r.stage.Entries(client.Filter{Endpoint: scenarios.EndpointAuthorize, After: after, Limit: enough}); len(calls) > 0 {
		last = calls[len(calls)-1]
	}
	return calls, last
}

// excuse ends a sentence that says that the app did not play.
func (p press) excuse() string {
	if len(p.calls) == 0 {
		return ", and asked for no authorization"
	}
	if p.last.Error != "" {
		return fmt.Sprintf(", and its last call got %s", p.last.Error)
	}
	return ", though it was given a permit"
}

var jsonMember = regexp.MustCompile(`"\w+"\s*:\s*["\d{\[tf]`)

// technicalPart names what a press's text has that is not meant for a viewer.
func technicalPart(p press) string {
	if jsonMember.MatchString(p.Text) {
		return "JSON"
	}
	if strings.Contains(p.Text, newCode) {
		return "an error code"
	}
	for _, c := range p.calls {
		if c.Error != "" && strings.Contains(strings.ToLower(p.Text), string(c.Error)) {
			return "an error code"
		}
		if c.Trace != "" && strings.Contains(p.Text, string(c.Trace)) {
			return "a trace id"
		}
	}
	return ""
}
