package broker

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// signIn is a step that takes the viewer through the broker's SAML login.
type signIn struct {
	// flaw is the fault on the IdP's answer. With none, the login must be accepted.
	flaw     scenarios.FailureKind
	judgedBy []report.RuleID
}

func (s signIn) rules() []report.RuleID { return s.judgedBy }

func acceptedLogin(r *run) string {
	if !r.seen.acceptsLogin {
		return "No good login was accepted, so a refusal would prove nothing."
	}
	return ""
}

func (s signIn) play(ctx context.Context, p *play) error {
	r := p.run
	started := r.put(ctx, Question{Op: Login})
	p.messages = transcript(started, nil)
	if started.err != nil {
		return p.blame(ctx, s, started.err)
	}
	if started.answer.Unsupported {
		p.skipReason = "The adapter does not support login."
		return nil
	}
	if s.flaw != "" {
		if err := p.addFault(ctx, scenarios.Failure{Kind: s.flaw}, scenarios.EndpointSAML); err != nil {
			return err
		}
	}
	fields, err := r.mvpd.browse(ctx, started.answer, p.subscriber(viewer))
	if err != nil {
		s.note(p, failed("a login request that the IdP serves", err.Error()))
		return ctx.Err()
	}
	ended := r.put(ctx, Question{Op: Consume, Login: started.question.ID, Fields: fields})
	p.messages = append(p.messages, transcript(ended, nil)...)
	switch accepted := ended.answer.Accepted; {
	case ended.err != nil:
		return p.blame(ctx, s, ended.err)
	case ended.answer.Unsupported:
		p.skipReason = "The adapter does not support consume."
	case s.flaw == "":
		r.seen.acceptsLogin = accepted
		s.note(p, judged(accepted, "the login accepted", "it refused"))
	default:
		s.note(p, judged(!accepted, "the login refused", "it accepted"))
	}
	return nil
}

func (s signIn) note(p *play, f finding) {
	for _, rule := range s.judgedBy {
		p.note(rule, f)
	}
}

// browse acts as the viewer's browser at the IdP, and returns the form that it would post back to the broker.
func (m *playedMVPD) browse(ctx context.Context, start Answer, id subscribers.ID) (map[string]string, error) {
	first := actor.Get(start.URL)
	if len(start.Fields) > 0 {
		form := url.Values{}
		for name, value := range start.Fields {
			form.Set(name, value)
		}
		first = actor.PostForm(start.URL, form)
	}
	// The browser asks this MVPD whatever host the URL names, since a broker in a container knows it by another name.
	browser := actor.Browser{Link: actor.Link{Transport: m.http.Transport}, Base: m.url, KeepHost: true}
	var posted url.Values
	_, err := browser.Follow(ctx, first, &actor.Account{Username: string(id), Password: subscribers.DefaultPassword}, func(next actor.Request) bool {
		posted, _ = url.ParseQuery(string(next.Body)) // the browser has encoded it
		return posted.Has("SAMLResponse")
	})
	if err != nil {
		return nil, m.refusal(ctx, start.URL)
	}
	fields := map[string]string{}
	for name := range posted {
		fields[name] = posted.Get(name)
	}
	return fields, nil
}

// refusal says why a login led to no SAML response.
func (m *playedMVPD) refusal(ctx context.Context, start string) error {
	journal, err := m.control.Journal(ctx, client.Filter{Endpoint: scenarios.EndpointSAML, Limit: 1})
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(journal.Entries, func(e client.Entry) bool { return e.Status >= http.StatusBadRequest }); i >= 0 {
		return fmt.Errorf("one that it refused (%s)", journal.Entries[i].Note)
	}
	return fmt.Errorf("the URL %.200q, which does not lead to its login at /saml/sso", start)
}
