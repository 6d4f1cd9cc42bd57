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

// signIn is a step that takes the viewer through the broker's login, by SAML or OAuth.
type signIn struct {
	// flaw is the fault on the IdP's answer, if any.
	flaw scenarios.FailureKind
	// twice hands the answer over again once it has been accepted, and astray hands it to another pending login.
	twice, astray bool
	wants         []loginWant
}

// loginWant holds the answer to a consume to a rule.
type loginWant struct {
	rule report.RuleID
	test func(admission) finding
}

// admission is what the broker made of the IdP's answer.
type admission struct {
	Answer
	oauth bool
	// names are those under which the IdP vouches for the viewer.
	names []string
}

func (s signIn) want(rule report.RuleID, test func(admission) finding) signIn {
	s.wants = append(slices.Clip(s.wants), loginWant{rule, test})
	return s
}

func (s signIn) rules() (all []report.RuleID) {
	for _, w := range s.wants {
		all = append(all, w.rule)
	}
	return all
}

func (s signIn) play(ctx context.Context, p *play) error {
	r, id := p.run, p.subscriber(viewer)
	p.messages = nil
	consume, err := s.start(ctx, p)
	if err == nil && p.skipReason == "" && s.astray {
		// The browser that posts the answer is that of the other login, and so is its RelayState.
		stolen := consume.Fields["SAMLResponse"]
		if consume, err = s.start(ctx, p); err == nil && p.skipReason == "" {
			consume.Fields["SAMLResponse"] = stolen
		}
	}
	if err != nil || p.skipReason != "" {
		return err
	}
	answer, err := p.putLogin(ctx, consume)
	if s.twice && err == nil {
		p.note(premise, accepts(admission{Answer: answer}))
		if answer, err = p.putLogin(ctx, consume); err != nil && ctx.Err() == nil {
			// Nothing is left to ask, and an adapter need not have expected this.
			p.skipReason = `The adapter broke down when a login was consumed again. Have it answer "accepted": false.`
			return nil
		}
	}
	if err != nil {
		return p.blame(ctx, s, err)
	}
	if p.skipReason != "" {
		return nil
	}
	r.seen.acceptsLogin = r.seen.acceptsLogin || answer.Accepted
	names := []string{string(id), id.Token(), string(idp.GUIDOf(r.mvpd.scenario.MVPD.ID, id))}
	for _, w := range s.wants {
		p.note(w.rule, w.test(admission{answer, r.seen.oauth, names}))
	}
	return nil
}

func (p *play) putLogin(ctx context.Context, q Question) (Answer, error) {
	got := p.run.put(ctx, q)
	p.messages, p.lastQuestion = append(p.messages, transcript(got, nil)...), got.question.ID
	if got.answer.Unsupported {
		p.skipReason = fmt.Sprintf("The adapter does not support %s.", q.Op)
	}
	return got.answer, got.err
}

// start begins a login at the broker and signs in at the IdP. It returns the question that would complete it.
func (s signIn) start(ctx context.Context, p *play) (consume Question, err error) {
	r := p.run
	started, err := p.putLogin(ctx, Question{Op: Login})
	if err != nil {
		return consume, p.blame(ctx, s, err)
	}
	if p.skipReason != "" {
		return consume, nil
	}
	r.seen.oauth = strings.Contains(started.URL, "/oauth/authorize")
	endpoint := scenarios.EndpointSAML
	if r.seen.oauth {
		endpoint = scenarios.EndpointOAuth
	}
	if s.flaw != "" {
		if err := p.addFault(ctx, scenarios.Failure{Kind: s.flaw}, endpoint); err != nil {
			return consume, err
		}
	}
	consume = Question{Op: Consume, Login: p.lastQuestion}
	if consume.Fields, err = r.mvpd.browse(ctx, started, p.subscriber(viewer)); err != nil {
		for _, w := range s.wants {
			if w.test(admission{oauth: r.seen.oauth}).status != report.Skipped {
				p.note(w.rule, failed("a login request that the IdP serves", r.mvpd.whyRefused(ctx, endpoint, started.URL)))
			}
		}
		p.skipReason = "The IdP did not serve the broker's login request."
	}
	return consume, ctx.Err()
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
	browser := actor.Browser{Link: actor.Link{Transport: m.http.Transport}, Base: m.url, KeepHost: true}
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
