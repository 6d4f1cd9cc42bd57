package app

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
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
func (r *run) letTimePass() { r.stopOn(r.stage.AdvanceClock(r.ctx, viewerPause)) }

func (r *run) do(q Question) Answer {
	r.letTimePass()
	return r.ask(q)
}

func (r *run) status() Answer { return r.ask(Question{Op: Status}) }

func (r *run) isSignedIn() bool { return r.status().SignedIn }

func (r *run) isSignedOut() bool { return !r.isSignedIn() }

func (r *run) install() {
	// The audit forgets the last installation, which may have had the same device id. The process keeps its findings.
	r.stopOn(r.stage.ClearFindings(r.ctx))
	r.do(Question{Op: Launch, Fresh: true})
	r.loggedIn = false
}

// signIn returns what went wrong, which a row may take as a failure of its own.
func (r *run) signIn(viewer subscribers.ID) error {
	answer := r.do(Question{Op: Login, MVPD: r.config.MVPD})
	var err error
	if answer.Code != "" {
		err = r.enterCode(client.SessionCode(answer.Code), viewer)
	} else if answer.URL != "" {
		err = r.stage.visit(r.ctx, answer.URL, viewer)
	}
	r.loggedIn = err == nil && r.within(signInLimit, r.isSignedIn)
	switch {
	case r.mark() == 0:
		return fmt.Errorf("the app has never called the broker: its base URL must be %s, which the adapter finds in MVPDSIM_URL", r.stage.URL())
	case err != nil || r.loggedIn:
		return err
	case answer.Code+answer.URL == "":
		return errors.New(`the answer to login has no "code" and no "url", and yet status does not come to say "signed_in": true`)
	}
	return fmt.Errorf(`the viewer has logged in, and %s later status still does not say "signed_in": true`, signInLimit)
}

func (r *run) enterCode(code client.SessionCode, viewer subscribers.ID) error {
	if !r.showedPolling && (r.verdict.Picks("poll-interval") || r.verdict.Picks("login-ended")) {
		r.showedPolling = true
		r.sleep(7 * time.Second)
		r.signedInEarly = r.isSignedIn()
	}
	if _, err := r.stage.LoginByCode(r.ctx, code, client.CodeLoginRequest{Subscriber: viewer, MVPD: r.config.MVPD}); err != nil {
		return fmt.Errorf("the app's code %.50q does not work: %w", code, err)
	}
	return nil
}

// startOver installs the app anew and signs in.
func (r *run) startOver() {
	r.install()
	r.stopOn(r.signIn(firstViewer))
}

// ready has the app play the first resource, so that a refusal which follows is one that it could have got wrong.
func (r *run) ready() bool {
	if r.loggedIn && r.isSignedIn() {
		p := r.press(r.config.Resources[0])
		r.observe(playsAgain, p.Playing, "It did not play%s.", p.excuse())
		if p.Playing {
			return true
		}
	}
	r.startOver()
	return r.press(r.config.Resources[0]).Playing
}

// press is a press of play, and what came of it.
type press struct {
	Answer
	// after is the journal's last entry before it, and calls are the authorizations since.
	after client.EntryID
	calls []client.Entry
	// unending is true when the app went on retrying until the check took the fault away.
	unending bool
}

func (r *run) press(resource string) (p press) {
	r.letTimePass()
	if p.after = r.mark(); r.err != nil {
		return p
	}
	call := r.adapter.Send(r.ctx, Question{Op: Play, Resource: resource})
	answered := func() bool {
		select {
		case <-call.Done:
			return true
		case <-time.After(glance):
			return false
		}
	}
	r.within(r.config.Timeout, func() bool { return answered() || tooManyTries(r.authorizations(p.after), 2*mostTries) })
	if p.unending = !answered() && len(r.authorizations(p.after)) > mostTries; p.unending {
		r.stopOn(r.stage.mvpd.ClearFaults(r.ctx))
		p.Answer = r.await(call, r.config.Timeout)
	} else {
		p.Answer = r.await(call, max(glance, r.config.Timeout-time.Since(call.Sent)))
	}
	p.calls = r.authorizations(p.after)
	r.noteLastCall(p.calls)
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

func (r *run) authorizations(after client.EntryID) []client.Entry {
	const enough = 50
	return r.journal(client.Filter{Endpoint: scenarios.EndpointAuthorize, After: after, Limit: enough})
}

func (r *run) noteLastCall(calls []client.Entry) {
	if len(calls) > 0 {
		last := calls[len(calls)-1]
		r.evidence = append(r.evidence, report.Message{Title: "The app's request", Text: last.Request})
		if last.Response != "" {
			r.evidence = append(r.evidence, report.Message{Title: "The broker's answer", Text: last.Response})
		}
	}
}

// excuse ends a sentence that says that the app did not play.
func (p press) excuse() string {
	if len(p.calls) == 0 {
		return ", and asked for no authorization"
	}
	if last := p.calls[len(p.calls)-1]; last.Error != "" {
		return fmt.Sprintf(", and its last call got %s", last.Error)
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
