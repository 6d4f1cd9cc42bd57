package broker

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// play is one attempt at a trial.
type play struct {
	*run
	trial
	// number is in the ids of the subscribers and channels, and differs for each attempt.
	number int

	// current is the step under way, and todo are those after it.
	current step
	todo    []step
	// asked and answered are the times of the latest question.
	began, asked, answered time.Time
	waited                 time.Duration
	// failure is the fault that is on, or nil.
	failure *scenarios.Failure
	// sawError is set once the broker has given the outcome error, which may have opened its circuit breaker.
	sawError bool
	// consume is the question that completes the latest login.
	consume Question

	findings map[report.RuleID]judge.Finding
	messages []report.Message
	// skipReason says why the remaining steps are not played.
	skipReason string
	// doubtful is set when a busy machine or an open circuit breaker may have caused a finding. The trial is then played again.
	doubtful bool
	// exercised is set once the stretch's invariant has had something to judge.
	exercised bool
}

func (p *play) subscriber(a account) subscribers.ID {
	return subscribers.ID(strings.ReplaceAll(string(a), "#", strconv.Itoa(p.number)+"-"+p.tag))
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

// play plays the steps, and then leaves the MVPD and the broker ready for the next trial.
func (p *play) play() {
	p.admit()
	p.sign(p.phase == signedElsewhere)
	p.skipReason = judge.Try(func() {
		for len(p.todo) > 0 {
			p.current, p.todo = p.todo[0], p.todo[1:]
			p.current.play(p)
		}
	}).Got
	if !p.logsIn() && (p.phase >= breaking || p.sawError || p.doubtful) {
		recovers{}.play(p)
	}
	clearFault{}.play(p)
}

// admit ends a play that does not apply to the broker.
func (p *play) admit() {
	if !p.logsIn() {
		judge.SkipIf(p.noAuthorize, "The adapter does not support authorize.")
		judge.SkipIf(p.stuck, "The broker has not recovered from an earlier failure of the MVPD.")
		judge.SkipIf(p.phase >= breaking && !p.seen.permits, "The broker refuses a plain Permit too, so a refusal would prove nothing.")
	}
	for _, need := range p.needs {
		judge.SkipIf(!need.met(p.run), need.otherwise)
	}
}

// mustTake ends a play whose adapter has declined a question that every broker must take.
func (p *play) mustTake(declined bool) {
	if declined {
		p.CouldNotJudge(`the adapter answered "unsupported" to a question about one plain resource`)
	}
	judge.SkipIf(declined, "The adapter declined a question about one plain resource.")
}

// note keeps a rule's first failure or, until there is one, its latest finding. A premise that does not hold ends the play.
func (p *play) note(rule report.RuleID, f judge.Finding) {
	if rule == premise {
		judge.SkipIf(f.Status == report.Skipped, "It cannot be judged: "+f.Got+".")
		judge.SkipIf(f.Status == report.Failed, "It cannot be judged: an earlier question wanted "+f.Wanted+", and got "+f.Got+".")
	} else if p.findings[rule].Status != report.Failed {
		p.findings[rule] = f
	}
}

// blame stops the run if the adapter has broken down. That fails the step's rules, since a bug of the broker is the likeliest cause.
func (p *play) blame(err error) {
	if err != nil && p.Ctx.Err() == nil && p.seen.asks {
		for _, rule := range rulesOf(p.current) {
			p.note(rule, judge.Finding{Status: report.Failed, Wanted: "an answer", Got: "none that counts (" + err.Error() + ")"})
		}
	}
	p.Must(err)
}

// verdict gives the case of a rule. It has passed only if every step that names the rule was played.
func (p *play) verdict(rule report.RuleID) report.Case {
	c := report.Case{ID: p.caseID(rule), Rule: rule, Status: report.Skipped}
	switch f, noted := p.findings[rule]; {
	case f.Status == report.Failed:
		c.Status, c.Wanted, c.Got, c.Messages = report.Failed, f.Wanted, f.Got, p.messages
		c.Tried, c.Detail = p.about, p.about+" Wanted "+f.Wanted+", got "+f.Got+"."
	case !noted || slices.Contains(rulesOf(p.todo...), rule):
		c.Detail = p.skipReason
	case f.Status == report.Skipped:
		c.Detail = "It cannot be judged: " + f.Got + "."
	default:
		c.Status, c.Detail = report.Passed, p.about
	}
	return c
}
