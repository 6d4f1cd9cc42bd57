package broker

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// signIn is a step that takes the member through the broker's login, by SAML or OAuth.
type signIn struct {
	// flaw is the fault on the IdP's answer, if any.
	flaw scenarios.FailureKind
	// again hands the previous step's answer over once more, and astray hands an answer to another pending login.
	again, astray bool
	wants
}

func (s signIn) want(rule report.RuleID, t test) signIn {
	s.wants = append(slices.Clip(s.wants), want{rule, t})
	return s
}

func (s signIn) play(ctx context.Context, p *play) (err error) {
	r, id := p.run, p.subscriber(member)
	if !s.again {
		p.messages = nil
		err = s.start(ctx, p)
	}
	if stolen := p.consume.Fields; s.astray && err == nil && p.skipReason == "" {
		err = s.start(ctx, p)
		// The browser that brings the answer is that of the other login, and so is SAML's RelayState.
		if relay, has := p.consume.Fields["RelayState"]; has {
			stolen["RelayState"] = relay
		}
		p.consume.Fields = stolen
	}
	if err != nil || p.skipReason != "" {
		return err
	}
	e := &evidence{reply: p.putLogin(ctx, p.consume)}
	e.names = []string{string(id), id.Token(), string(idp.GUIDOf(r.mvpd.scenario.MVPD.ID, id))}
	switch {
	case e.err != nil && s.again && ctx.Err() == nil:
		// Nothing is left to ask, and an adapter need not have expected this.
		p.skipReason = `The adapter broke down when a login was consumed again. Have it answer "accepted": false.`
	case e.err != nil:
		return p.blame(ctx, s.rules(), e.err)
	case !e.answer.Unsupported:
		r.seen.acceptsLogin = r.seen.acceptsLogin || e.answer.Accepted
		for _, w := range s.wants {
			p.note(w.rule, w.test(e))
		}
	}
	return nil
}

func (p *play) putLogin(ctx context.Context, q Question) reply {
	got := p.run.put(ctx, q)
	p.messages = append(p.messages, transcript(got, nil)...)
	if got.answer.Unsupported {
		p.skipReason = fmt.Sprintf("The adapter does not support %s.", q.Op)
	}
	return got
}

// start begins a login at the broker and signs in at the IdP. It sets the question that would complete it.
func (s signIn) start(ctx context.Context, p *play) (err error) {
	r, started := p.run, p.putLogin(ctx, Question{Op: Login})
	if started.err != nil {
		return p.blame(ctx, s.rules(), started.err)
	}
	if started.answer.Unsupported {
		return nil
	}
	r.seen.oauth = strings.Contains(started.answer.URL, "/oauth/authorize")
	endpoint := scenarios.EndpointSAML
	if r.seen.oauth {
		endpoint = scenarios.EndpointOAuth
	}
	if s.flaw != "" {
		if err := p.addFault(ctx, scenarios.Failure{Kind: s.flaw}, member, endpoint); err != nil {
			return err
		}
	}
	p.consume = Question{Op: Consume, Login: started.question.ID}
	if p.consume.Fields, err = r.mvpd.browse(ctx, started.answer, p.subscriber(member)); err != nil {
		for _, w := range s.wants {
			if w.rule != ruleIdentity {
				p.note(w.rule, failed("a login request that the IdP serves", r.mvpd.whyRefused(ctx, endpoint, started.answer.URL)))
			}
		}
		p.skipReason = "The IdP did not serve the broker's login request."
	}
	return ctx.Err()
}

// browse acts as the viewer's browser at the IdP. It returns what that would take back to the broker: the
// fields of SAML's form, or the parameters of OAuth's redirect.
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
	browser := actor.Browser{Link: m.link, Base: m.url, KeepHost: true}
	var taken url.Values
	_, err := browser.Follow(ctx, first, &actor.Account{Username: string(id), Password: subscribers.DefaultPassword}, func(next actor.Request) bool {
		encoded := string(next.Body)
		if next.Method == http.MethodGet {
			_, encoded, _ = strings.Cut(next.URL, "?")
		}
		taken, _ = url.ParseQuery(encoded) // what it cannot read is none of these
		return taken.Has("SAMLResponse") || taken.Has("code") || taken.Has("error")
	})
	fields := map[string]string{}
	for name := range taken {
		fields[name] = taken.Get(name)
	}
	return fields, err
}

// whyRefused says why a login did not lead back to the broker.
func (m *playedMVPD) whyRefused(ctx context.Context, endpoint scenarios.Endpoint, start string) string {
	journal, err := m.control.Journal(ctx, client.Filter{Endpoint: endpoint, Limit: 1})
	if err == nil && len(journal.Entries) > 0 && journal.Entries[0].Status >= http.StatusBadRequest {
		return fmt.Sprintf("one that it refused (%s)", journal.Entries[0].Note)
	}
	return fmt.Sprintf("the URL %.200q, which does not lead to its login at /saml/sso or /oauth/authorize", start)
}
