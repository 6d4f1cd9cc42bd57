package broker

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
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

func (s signIn) want(rule report.RuleID, tests ...test) signIn {
	s.wants = append(slices.Clip(s.wants), want{rule, tests})
	return s
}

func (s signIn) play(p *play) {
	if !s.again {
		p.messages = nil
		p.consume = s.start(p)
	}
	if s.astray {
		// The browser that brings the answer is that of the other login, and so is SAML's RelayState.
		other := s.start(p)
		p.consume.Login = other.Login
		if relay, has := other.Fields["RelayState"]; has {
			p.consume.Fields["RelayState"] = relay
		}
	}
	e := s.put(p, p.consume)
	p.seen.acceptsLogin = p.seen.acceptsLogin || e.answer.Accepted
	s.judge(e, func(report.RuleID) {})
}

func (s signIn) put(p *play, q Question) *evidence {
	e := p.await(p.send(q))
	p.messages = append(p.messages, e.transcript()...)
	// Nothing is left to ask, and an adapter need not have expected this.
	judge.SkipIf(s.again && e.err != nil && p.Ctx.Err() == nil, `The adapter broke down when a login was consumed again. Have it answer "accepted": false.`)
	p.blame(e.err)
	judge.SkipIf(e.answer.Unsupported, fmt.Sprintf("The adapter does not support %s.", q.Op))
	return e
}

// start begins a login at the broker and signs in at the IdP. It returns the question that would complete it.
func (s signIn) start(p *play) Question {
	started, endpoint := s.put(p, Question{Op: Login}), scenarios.EndpointSAML
	if p.seen.oauth = strings.Contains(started.answer.URL, "/oauth/authorize"); p.seen.oauth {
		endpoint = scenarios.EndpointOAuth
	}
	if s.flaw != "" {
		p.addFault(scenarios.Failure{Kind: s.flaw}, member, endpoint)
	}
	fields, err := p.browse(started.answer)
	for _, w := range s.wants {
		if err != nil && w.rule != ruleIdentity {
			p.note(w.rule, judge.Finding{Status: report.Failed, Wanted: "a login request that the IdP serves", Got: p.whyRefused(endpoint, started.answer.URL)})
		}
	}
	judge.SkipIf(err != nil, "The IdP did not serve the broker's login request.")
	return Question{Op: Consume, Login: started.ID, Fields: fields}
}

// browse acts as the viewer's browser at the IdP. It returns what that would take back to the broker: the
// fields of SAML's form, or the parameters of OAuth's redirect.
func (p *play) browse(start Answer) (map[string]string, error) {
	first := actor.Get(start.URL)
	if len(start.Fields) > 0 {
		form := url.Values{}
		for name, value := range start.Fields {
			form.Set(name, value)
		}
		first = actor.PostForm(start.URL, form)
	}
	// The browser asks this MVPD whatever host the URL names, since a broker in a container knows it by another name.
	browser := actor.Browser{Link: p.stage.Link, Base: p.stage.URL(), KeepHost: true}
	var taken url.Values
	_, err := browser.Follow(p.Ctx, first, &actor.Account{Username: string(p.subscriber(member)), Password: subscribers.DefaultPassword}, func(next actor.Request) bool {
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
func (r *run) whyRefused(endpoint scenarios.Endpoint, start string) string {
	if last := r.stage.Entries(client.Filter{Endpoint: endpoint, Limit: 1}); len(last) > 0 && last[0].Status >= http.StatusBadRequest {
		return fmt.Sprintf("one that it refused (%s)", last[0].Note)
	}
	return fmt.Sprintf("the URL %.200q, which does not lead to its login at /saml/sso or /oauth/authorize", start)
}
