package broker

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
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
	rule  report.RuleID
	tests []test
}

// premise stands in a rule's place for what must hold before the rest of a trial means anything.
const premise report.RuleID = ""

func asks(channels ...channel) ask { return ask{who: viewer, channels: channels, ip: viewerAddress} }

// asksAgain is a question that need not reach the MVPD.
func asksAgain(c channel) ask {
	return ask{who: viewer, channels: []channel{c}, ip: viewerAddress, cacheable: true}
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
	a.wants = append(slices.Clip(a.wants), want{rule, tests})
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

// judge notes what each rule makes of the evidence. last is one more test, for a rule that has passed its own.
func (ws wants) judge(e *evidence, last func(report.RuleID)) {
	for _, w := range ws {
		e.note(w.rule, judge.Try(func() {
			for _, test := range w.tests {
				test(e)
			}
			last(w.rule)
		}))
	}
}

// evidence is all that is known of one question.
type evidence struct {
	*play
	*call
	answer Answer
	// err is set if the adapter has broken down.
	err error
	// requests are those that the broker sent for it.
	requests []client.Entry
	// sinceLast runs from the start of the trial's previous question to this one's answer.
	sinceLast time.Duration
	// afterError is set if an earlier question of the trial had the outcome error.
	afterError bool
	// stall is the longest that the check itself stood still while a fault was on.
	stall time.Duration
}

func (a ask) play(p *play) {
	q := authorize(p.subscriber(a.who))
	q.IP = a.ip
	for _, c := range a.channels {
		q.Resources = append(q.Resources, p.resource(c))
	}
	e := p.gather(q)
	p.messages = append(p.messages, e.transcript()...)
	p.blame(e.err)
	p.seen.learn(e)
	declined := e.answer.Unsupported
	judge.SkipIf(declined && len(a.channels) > 1, "The adapter takes one resource a question.")
	judge.SkipIf(declined && a.channels[0].item != "", "The adapter takes no MRSS.")
	p.noAuthorize = declined && !p.seen.asks
	judge.SkipIf(p.noAuthorize, "The adapter does not support authorize.")
	p.mustTake(declined)
	p.seen.permits = p.seen.permits || p.phase == opening && len(e.requests) > 0 && e.answer.Results[0].Outcome == Permit
	e.afterError, p.sawError = p.sawError, p.sawError || e.gave(Error)
	sent := slices.ContainsFunc(e.requests, func(entry client.Entry) bool { return p.failure == nil || entry.Failure != "" })
	// A rule may hold only because the broker never met the trial's answer.
	a.judge(e, func(rule report.RuleID) {
		met := e.unlessDisturbed(sent || a.cacheable)
		judge.SkipIf(!met && (rule == ruleRetryLimit || rule == ruleRetryAfter), "the broker sent no request that it could have retried")
		judge.Want(met, "a request that the MVPD can answer", e.outcomes()+" without one")
	})
}

// gather asks the question, and reads from the journal what the broker did.
func (p *play) gather(q Question) *evidence {
	before, asked, patience := p.stage.Mark(), p.send(q), p.config.patience()
	if endless(p.failure) {
		patience = p.config.answerLimit()
	}
	stall, looked := time.Duration(0), asked.Sent
	answered := func() bool {
		stall, looked = max(stall, time.Since(looked)), time.Now()
		return round{asked}.done()
	}
	if p.failure != nil && !p.Within(patience, glance, answered) {
		p.letGo()
	}
	e := p.await(asked)
	e.stall, e.sinceLast = stall, time.Since(p.asked)
	p.asked, p.answered = asked.Sent, time.Now()
	e.requests = slices.DeleteFunc(p.stage.Entries(client.Filter{Endpoint: scenarios.EndpointAuthz, After: before}), func(entry client.Entry) bool {
		// A broker may refresh another trial's permit in the background.
		return entry.Subscriber != q.Subscriber && strings.Contains(string(entry.Subscriber), p.tag) && !slices.Contains(q.Resources, entry.Resource)
	})
	return e
}

// reread reads a request from the journal's copy.
func (e *evidence) reread(entry client.Entry) (xacml.Request, error) {
	_, body, _ := strings.Cut(entry.Request, "\r\n\r\n")
	return xacml.ReadRequestIn(&e.stage.Scenario.Dialect, []byte(body), "")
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
func (e *evidence) transcript() []report.Message {
	q, entries := e.Question, e.requests
	const mostShown = 2
	messages := []report.Message{{Title: fmt.Sprintf("Question %d", q.ID), Text: adapter.Line(q)}}
	for i, entry := range entries[:min(len(entries), mostShown)] {
		answer := report.Message{Title: "The MVPD's answer", Text: cmp.Or(entry.Response, "(none)")}
		if entry.Failure != "" {
			answer.Title += ", with the fault " + string(entry.Failure)
		}
		messages = append(messages, report.Message{Title: fmt.Sprintf("Request %d of %d to the MVPD", i+1, len(entries)), Text: entry.Request}, answer)
	}
	if e.err != nil {
		return messages
	}
	answer := report.Message{Title: fmt.Sprintf("The adapter's answer to question %d", q.ID), Text: adapter.Line(e.answer)}
	if q.Op == Authorize && len(entries) == 0 {
		answer.Title += ", with no request to the MVPD"
	}
	return append(messages, answer)
}
