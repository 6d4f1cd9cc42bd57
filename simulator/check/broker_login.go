package check

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/htmlform"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// signIn is a step that takes the viewer through the broker's SAML login.
type signIn struct {
	// flaw is the fault on the IdP's answer. With none, the login must be accepted.
	flaw     scenarios.FailureKind
	judgedBy []report.RuleID
}

func (s signIn) rules() []report.RuleID { return s.judgedBy }

func acceptedLogin(r *brokerRun) string {
	if !r.seen.acceptsLogin {
		return "No good login was accepted, so a refusal would prove nothing."
	}
	return ""
}

func (s signIn) play(ctx context.Context, p *play) error {
	r, login := p.run, Question{Op: Login}
	started := r.put(ctx, &login)
	p.messages = transcript(login, started, nil)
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
	consume := Question{Op: Consume, Login: login.ID, Fields: fields}
	ended := r.put(ctx, &consume)
	p.messages = append(p.messages, transcript(consume, ended, nil)...)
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
	fields := url.Values{}
	for name, value := range start.Fields {
		fields.Set(name, value)
	}
	const mostPages = 4
	target := start.URL
	for range mostPages {
		page, err := m.open(ctx, target, fields)
		if err != nil {
			return nil, err
		}
		var found bool
		target, fields, found = htmlform.Read(page)
		switch {
		case !found:
			return nil, m.refusal(ctx, start.URL)
		case fields.Has("SAMLResponse"):
			posted := map[string]string{}
			for name := range fields {
				posted[name] = fields.Get(name)
			}
			return posted, nil
		case fields.Has("password"):
			fields.Set("username", string(id))
			fields.Set("password", subscribers.DefaultPassword)
		}
	}
	return nil, m.refusal(ctx, start.URL)
}

// open asks this MVPD whatever host the URL names, since a broker in a container knows it by another name.
func (m *playedMVPD) open(ctx context.Context, target string, fields url.Values) ([]byte, error) {
	address, err := url.Parse(target)
	if err != nil {
		return nil, fmt.Errorf("%.200q, which is no URL", target)
	}
	method := http.MethodGet
	if len(fields) > 0 {
		method = http.MethodPost
	}
	own := m.url + "/" + strings.TrimPrefix(address.RequestURI(), "/")
	request, err := http.NewRequestWithContext(ctx, method, own, strings.NewReader(fields.Encode()))
	if err != nil {
		return nil, err
	}
	request.Host = address.Host
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := m.http.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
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
