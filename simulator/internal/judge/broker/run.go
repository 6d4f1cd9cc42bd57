package broker

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// run is one check of one broker.
type run struct {
	*judge.Run
	config  Config
	mvpd    *playedMVPD
	adapter *adapter.Adapter[Question, Answer]

	// tag is in every subscriber's id, so that no permit from an earlier run is in the broker's cache.
	tag string
	// plays are the first attempts at the picked trials.
	plays   []*play
	seen    traits
	history history
	// ignoresTTL is set if the broker fails the rule ttl, or is excused from it.
	ignoresTTL bool
	// noAuthorize is set when the adapter has declined the plainest question.
	noAuthorize bool
	// recovered is set once good questions were permitted after a failure, and stuck once they were not.
	recovered, stuck bool
}

func newRun(verdict *judge.Run, config Config, trials []trial) *run {
	r := &run{Run: verdict, config: config, tag: strings.ToLower(rand.Text()[:8])}
	r.history = history{permittedUntil: map[viewing]time.Time{}, latest: map[viewing]client.Entry{}, twinsOf: map[subscribers.ID]twins{}}
	r.ignoresTTL = slices.Contains(config.Skip, string(ruleTTL))
	for i := range trials {
		t := &trials[i]
		if (config.Logins || !t.logsIn()) && (t.phase == opening || slices.ContainsFunc(t.rules(), r.Picks)) {
			r.plays = append(r.plays, newPlay(r, t, 1+i*mostAttempts, 0))
		}
	}
	return r
}

func (r *run) playAll(ctx context.Context) error {
	r.Expect(len(r.plays), "trials")
	for phase := opening; phase <= closing; phase++ {
		if err := r.playPhase(ctx, phase); err != nil {
			return err
		}
	}
	r.conclude()
	return nil
}

// playPhase starts the trials that wait for a TTL before the others, which are played during that wait.
func (r *run) playPhase(ctx context.Context, now phase) (err error) {
	var waiting, others []*play
	for _, p := range r.plays {
		if p.phase == now && p.waits() {
			waiting = append(waiting, p)
		} else if p.phase == now {
			others = append(others, p)
		}
	}
	if now == stretch {
		r.mvpd.server.SetKeepAlivesEnabled(true)
		r.history.read, err = r.mvpd.lastEntry(ctx)
	}
	for queue := slices.Concat(waiting, others); len(queue) > 0 && err == nil; {
		i := nextToPlay(queue)
		if queue[i], err = r.playUntilWait(ctx, queue[i]); queue[i] == nil {
			queue = slices.Delete(queue, i, i+1)
		}
	}
	return err
}

func (r *run) neverAsked() error {
	return fmt.Errorf("the adapter answers, but no request has reached the MVPD: have the broker ask %[1]s%[2]s, or %[1]s/authz in the REST form. "+
		"An adapter finds that base URL in MVPDSIM_URL; for a broker with a fixed configuration, fix the address with --listen",
		r.mvpd.url, cmp.Or(r.mvpd.scenario.Dialect.Path, "/xacml"))
}

// nextToPlay picks the first play that is due or, if all are waiting, the one that is due soonest.
func nextToPlay(queue []*play) int {
	now := time.Now()
	if i := slices.IndexFunc(queue, func(p *play) bool { return !p.due.After(now) }); i >= 0 {
		return i
	}
	return slices.Index(queue, slices.MinFunc(queue, func(a, b *play) int { return a.due.Compare(b.due) }))
}

// playUntilWait returns what remains of the trial: the same play, its next attempt, or nil once its cases are reported.
func (r *run) playUntilWait(ctx context.Context, p *play) (*play, error) {
	p.skipReason = r.skipReason(p.trial)
	if p.over() {
		r.record(p)
		return nil, nil
	}
	if err := cmp.Or(judge.Sleep(ctx, time.Until(p.due)), r.mvpd.sign(ctx, p.phase == signedElsewhere)); err != nil {
		return nil, err
	}
	err := p.advance(ctx)
	if err == nil && !p.over() {
		return p, nil
	}
	if err == nil {
		err = p.cleanUp(ctx)
	}
	if again := p.nextAttempt(); err == nil && p.doubtful && !r.stuck && again != nil {
		return again, nil
	}
	// Cases of a broker that has not reached the MVPD would only bury the cause.
	if p.phase == opening && !r.seen.asks && !r.noAuthorize {
		return nil, cmp.Or(err, r.neverAsked())
	}
	if err != nil {
		p.skipReason = cmp.Or(p.skipReason, "The run stopped.")
	}
	r.record(p)
	return nil, err
}

func (r *run) skipReason(t *trial) string {
	switch {
	case t.logsIn():
	case r.noAuthorize:
		return "The adapter does not support authorize."
	case r.stuck:
		return "The broker has not recovered from an earlier failure of the MVPD."
	case t.phase >= breaking && !r.seen.permits:
		return "The broker refuses a plain Permit too, so a refusal would prove nothing."
	}
	for _, need := range t.needs {
		if !need.met(r) {
			return need.otherwise
		}
	}
	return ""
}

func (r *run) record(p *play) {
	r.Did(1)
	for _, rule := range p.rules() {
		c := p.verdict(rule)
		r.ignoresTTL = r.ignoresTTL || rule == ruleTTL && c.Status == report.Failed
		// The cases share the trial's time, so that their sum is the run's.
		c.Took = p.took / time.Duration(len(p.rules()))
		r.Add(c)
	}
}

// conclude judges what only the whole run shows.
func (r *run) conclude() {
	if r.recovered && !r.stuck {
		r.Add(report.Case{ID: goodQuestionsCase, Rule: ruleRecovery, Status: report.Passed, Detail: aboutGoodQuestions})
	}
	var loginRules []report.RuleID
	for _, p := range r.plays {
		if p.logsIn() {
			loginRules = append(loginRules, p.rules()...)
		}
	}
	onlyLogins := !slices.ContainsFunc(Rules(), func(rule report.Rule) bool { return r.Picks(rule.ID) && !slices.Contains(loginRules, rule.ID) })
	switch {
	case r.noAuthorize && !onlyLogins:
		r.CouldNotJudge("no decision was judged, since the adapter does not support authorize (to judge logins alone, name their rules with --only)")
	case r.stuck:
		r.CouldNotJudge("the last cases were not judged, since the broker did not recover")
	case r.seen.asks && !r.seen.permits:
		r.CouldNotJudge("no refusal proves anything, since the broker refuses a plain Permit too")
	}
	if r.config.Logins && !r.seen.acceptsLogin {
		r.CouldNotJudge("the logins were not judged, since the adapter accepted no good one")
	}
}

// describe adds what the run saw and what it left out.
func (r *run) describe() {
	if r.seen.asks {
		r.Fact("Form", r.seen.String())
	}
	r.Fact("Timeout", r.config.Timeout.String())
	if r.seen.overlaps {
		r.Fact("Seed", fmt.Sprint(r.config.Seed))
	}
	if unused := unusedParts(r.config.Like); unused != nil {
		r.NotChecked("The MVPD has subscribers, channels and answers of its own, and so did not use the scenario's " + strings.Join(unused, ", ") + ".")
	}
	if !r.config.Logins {
		r.NotChecked("The login, which --logins adds.")
	}
}
