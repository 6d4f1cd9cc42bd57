package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const viewerAddress = "192.0.2.4"

func authorize(id subscribers.ID, resources ...string) Question {
	return Question{Op: Authorize, Subscriber: id, Token: id.Token(), Resources: resources, IP: viewerAddress}
}

// ask is a step that puts one question, and judges what follows.
type ask struct {
	who      account
	channels []channel
	ip       string
	// cacheable is set when a correct broker need not send the question to the MVPD.
	cacheable bool
	wants
}

// want holds a question to a rule.
type want struct {
	rule report.RuleID
	test test
}

// premise stands in a rule's place for what must hold before the rest of a trial means anything.
const premise report.RuleID = ""

func asks(channels ...channel) ask { return ask{who: viewer, channels: channels, ip: viewerAddress} }

// asksAgain is a question that need not reach the MVPD.
func asksAgain(channels ...channel) ask {
	a := asks(channels...)
	a.cacheable = true
	return a
}

func (a ask) as(who account) ask {
	a.who = who
	return a
}

func (a ask) from(ip string) ask {
	a.ip = ip
	return a
}

func (a ask) want(rule report.RuleID, tests ...test) ask {
	a.wants = append(slices.Clip(a.wants), want{rule, allOf(tests)})
	return a
}

// wants are all that a step is held to.
type wants []want

func (ws wants) rules() (all []report.RuleID) {
	for _, w := range ws {
		all = append(all, w.rule)
	}
	return all
}

// evidence is all that is known of one question.
type evidence struct {
	reply
	// requests are those that the broker sent for it.
	requests []client.Entry
	// failure is the fault that was on, or nil.
	failure *scenarios.Failure
	limit   time.Duration
	dialect *scenarios.Dialect
	// sinceLast runs from the start of the trial's previous question to this one's answer.
	sinceLast time.Duration
	// afterError is set if an earlier question of the trial had the outcome error.
	afterError bool
	// stall is the longest that the check itself stood still while the broker should have waited for Retry-After.
	stall time.Duration
	// names are what the IdP calls the viewer of a login.
	names []string
}

func (a ask) play(ctx context.Context, p *play) error {
	q := authorize(p.subscriber(a.who))
	q.IP = a.ip
	e := &evidence{failure: p.failure, dialect: &p.run.mvpd.scenario.Dialect, limit: p.run.config.answerLimit(), afterError: p.sawError}
	for _, c := range a.channels {
		q.Resources = append(q.Resources, p.resource(c))
	}
	if err := p.gather(ctx, q, e); err != nil {
		return err
	}
	p.messages = append(p.messages, transcript(e.reply, e.requests)...)
	if e.err == nil {
		p.run.seen.learn(e)
	}
	switch {
	case e.err != nil:
		return p.blame(ctx, a.rules(), e.err)
	case e.answer.Unsupported && len(a.channels) > 1:
		p.skipReason = "The adapter takes one resource a question."
	case e.answer.Unsupported && a.channels[0].item != "":
		p.skipReason = "The adapter takes no MRSS."
	case e.answer.Unsupported && !p.run.seen.asks:
		p.skipReason, p.run.noAuthorize = "The adapter does not support authorize.", true
	case e.answer.Unsupported:
		p.declined()
	default:
		if p.phase == opening && len(e.requests) > 0 && e.answer.Results[0].Outcome == Permit {
			p.run.seen.permits = true
		}
		a.judge(p, e)
	}
	return nil
}

// blame fails the rules of a step in which the adapter broke down, since a bug of the broker is the likeliest cause.
func (p *play) blame(ctx context.Context, rules []report.RuleID, err error) error {
	if ctx.Err() == nil && p.run.seen.asks {
		for _, rule := range rules {
			p.note(rule, failed("an answer", "none that counts ("+err.Error()+")"))
		}
	}
	return err
}

func (a ask) judge(p *play, e *evidence) {
	p.sawError = p.sawError || slices.ContainsFunc(e.answer.Results, func(r Result) bool { return r.Outcome == Error })
	sent := slices.ContainsFunc(e.requests, func(entry client.Entry) bool { return e.failure == nil || entry.Failure != "" })
	// A broker that ran into its own timeout, or whose circuit breaker was open, has not dealt with the trial's answer.
	disturbed := e.took >= p.run.config.Timeout*9/10 || len(e.requests) == 0
	for _, w := range a.wants {
		f := w.test(e)
		if f.status == report.Passed && !sent && !a.cacheable {
			f = unsent(w.rule, e).unlessDisturbed()
		}
		p.note(w.rule, f)
		p.doubtful = p.doubtful || f.late || f.uncertain && disturbed
	}
}

// unsent is the finding of a rule that held only because the broker never met the trial's answer.
func unsent(rule report.RuleID, e *evidence) finding {
	if rule == ruleRetryLimit || rule == ruleRetryAfter {
		return skipped("the broker sent no request that it could have retried")
	}
	return failed("a request that the MVPD can answer", e.outcomes()+" without one")
}

// gather asks the question, and reads from the journal what the broker did. Its error is not the adapter's.
func (p *play) gather(ctx context.Context, q Question, e *evidence) error {
	r := p.run
	before, err := r.mvpd.lastEntry(ctx)
	if err != nil {
		return err
	}
	previous := p.asked
	p.asked = time.Now()
	asked, patience := r.adapter.Send(ctx, q), r.config.patience()
	if endless(p.failure) {
		patience = e.limit
	} else if p.failure != nil && p.failure.RetryAfter > 0 {
		e.stall = waitUntil(ctx, e.limit, round{asked}.done)
	}
	e.reply = await(ctx, asked, patience)
	if errors.Is(e.err, adapter.ErrStalled) && p.failure != nil {
		if err := r.mvpd.letGo(ctx); err != nil {
			return err
		}
		e.reply = await(ctx, asked, r.config.patience())
	}
	p.answered = time.Now()
	e.sinceLast = p.answered.Sub(previous)
	journal, err := r.mvpd.control.Journal(ctx, client.Filter{Endpoint: scenarios.EndpointAuthz, After: before})
	for _, entry := range journal.Entries {
		// A broker may refresh another trial's permit in the background.
		foreign := entry.Subscriber != e.question.Subscriber && strings.Contains(string(entry.Subscriber), r.tag) &&
			!slices.Contains(e.question.Resources, entry.Resource)
		if !foreign {
			e.requests = append(e.requests, entry)
		}
	}
	return err
}

// reread reads a request from the journal's copy.
func (e *evidence) reread(entry client.Entry) (xacml.Request, error) {
	_, body, _ := strings.Cut(entry.Request, "\r\n\r\n")
	return xacml.ReadRequestIn(e.dialect, []byte(body), "")
}

func (t *traits) learn(e *evidence) {
	for _, entry := range e.requests {
		if !t.asks {
			request, _ := e.reread(entry) // even an unreadable request has a form
			t.asks, t.rest, t.form = true, entry.Method == http.MethodGet, request.Form
		}
		t.batches = t.batches || len(entry.Results) > 1
	}
}

// transcript shows a question, its first few exchanges with the MVPD, and the adapter's answer.
func transcript(got reply, entries []client.Entry) []report.Message {
	q := got.question
	const mostShown = 2
	messages := []report.Message{{Title: fmt.Sprintf("Question %d", q.ID), Text: adapter.Line(q)}}
	for i, entry := range entries[:min(len(entries), mostShown)] {
		answer := report.Message{Title: "The MVPD's answer", Text: cmp.Or(entry.Response, "(none)")}
		if entry.Failure != "" {
			answer.Title += ", with the fault " + string(entry.Failure)
		}
		messages = append(messages, report.Message{Title: fmt.Sprintf("Request %d of %d to the MVPD", i+1, len(entries)), Text: entry.Request}, answer)
	}
	if got.err != nil {
		return messages
	}
	answer := report.Message{Title: fmt.Sprintf("The adapter's answer to question %d", q.ID), Text: adapter.Line(got.answer)}
	if q.Op == Authorize && len(entries) == 0 {
		answer.Title += ", with no request to the MVPD"
	}
	return append(messages, answer)
}
