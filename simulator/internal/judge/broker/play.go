package broker

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// mostAttempts bounds how often a trial is played when a busy machine or an open circuit breaker may have spoilt it.
const mostAttempts = 3

// play is one attempt at a trial.
type play struct {
	*trial
	run *run
	// number is in the ids of the subscribers and channels, and differs for each attempt.
	number, attempt int

	// next is the index of the step to play, which must not start before due.
	next int
	due  time.Time
	// asked and answered are the times of the latest question.
	asked, answered time.Time
	// failure is the fault that is on, or nil.
	failure *scenarios.Failure
	// sawError is set once the broker has given the outcome error, which may have opened its circuit breaker.
	sawError bool

	findings map[report.RuleID]finding
	// skipReason says why the remaining steps are not played.
	skipReason string
	// doubtful is set when a busy machine or an open circuit breaker may have caused a finding. The trial is then played again.
	doubtful bool
	// exercised is set once the stretch's invariant has had something to judge, and breached once it is broken.
	exercised, breached bool
	// consume is the question that completes the latest login.
	consume  Question
	messages []report.Message
	took     time.Duration
}

func newPlay(r *run, t *trial, number, attempt int) *play {
	return &play{trial: t, run: r, number: number, attempt: attempt, findings: map[report.RuleID]finding{}}
}

// nextAttempt returns nil after the last.
func (p *play) nextAttempt() *play {
	if p.attempt+1 == mostAttempts {
		return nil
	}
	return newPlay(p.run, p.trial, p.number+1, p.attempt+1)
}

func (p *play) subscriber(a account) subscribers.ID {
	return subscribers.ID(strings.ReplaceAll(a.id, "#", strconv.Itoa(p.number)+"-"+p.run.tag))
}

func (p *play) resource(c channel) string {
	if c.item == "" {
		return p.channelID(c)
	}
	return mrss(p.channelID(c), c.item)
}

func mrss(channel, item string) string {
	return `<rss version="2.0" xmlns:media="http://search.yahoo.com/mrss/"><channel><title>` + channel + `</title><item>` + item + `</item></channel></rss>`
}

func (p *play) channelID(c channel) string {
	return strings.ReplaceAll(c.id, "#", strconv.Itoa(p.number))
}

func (p *play) over() bool { return p.skipReason != "" || p.next == len(p.steps) }

// advance plays steps up to the end, or through the next wait.
func (p *play) advance(ctx context.Context) error {
	began := time.Now()
	defer func() { p.took += time.Since(began) }()
	for !p.over() {
		s := p.steps[p.next]
		p.next++
		if err := s.play(ctx, p); err != nil {
			return err
		}
		if is[wait](s) {
			break
		}
	}
	return nil
}

// note keeps a rule's first failure or, until there is one, its latest finding. A premise that does not hold ends the play.
func (p *play) note(rule report.RuleID, f finding) {
	switch {
	case rule == premise && f.status == report.Skipped:
		p.skipReason = cmp.Or(p.skipReason, "It cannot be judged: "+f.got+".")
	case rule == premise && f.status == report.Failed:
		p.skipReason = cmp.Or(p.skipReason, "It cannot be judged: an earlier question wanted "+f.wanted+", and got "+f.got+".")
	case rule != premise && p.findings[rule].status != report.Failed:
		p.findings[rule] = f
	}
}

// noteAll notes a finding of the stretch for each rule of the trial.
func (p *play) noteAll(f finding) {
	for _, rule := range p.rules() {
		if rule == ruleConcurrency && !p.run.seen.overlaps && len(p.rules()) > 1 {
			p.note(rule, skipped("the adapter answers one question at a time"))
		} else {
			p.note(rule, f)
		}
	}
}

// declined ends a play whose adapter did not take a question that every broker must.
func (p *play) declined() {
	p.skipReason = "The adapter declined a question about one plain resource."
	p.run.CouldNotJudge(`the adapter answered "unsupported" to a question about one plain resource`)
}

// verdict gives the case of a rule. It has passed only if every step that names the rule was played.
func (p *play) verdict(rule report.RuleID) report.Case {
	c := report.Case{ID: p.caseID(rule), Rule: rule, Status: report.Skipped}
	f, noted := p.findings[rule]
	unplayed := slices.ContainsFunc(p.steps[p.next:], func(s step) bool { return slices.Contains(rulesOf(s), rule) })
	switch {
	case f.status == report.Failed:
		c.Status, c.Wanted, c.Got, c.Messages = report.Failed, f.wanted, f.got, p.messages
		c.Tried, c.Detail = p.about, p.about+" Wanted "+f.wanted+", got "+f.got+"."
	case !noted || unplayed:
		c.Detail = p.skipReason
	case f.status == report.Skipped:
		c.Detail = "It cannot be judged: " + f.got + "."
	default:
		c.Status, c.Detail = report.Passed, p.about
	}
	return c
}
