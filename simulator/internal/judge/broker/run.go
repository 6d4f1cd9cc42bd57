package broker

import (
	"cmp"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// run is one check of one broker.
type run struct {
	*judge.Run
	config  Config
	adapter *adapter.Adapter[Question, Answer]

	stage *judge.Stage
	gate  gate
	// connections are those that have come since the last letGo.
	connections   []net.Conn
	connectionsMu sync.Mutex
	// refusing is set while nothing listens.
	refusing, signsElsewhere bool

	// tag is in every subscriber's id, so that no permit from an earlier run is in the broker's cache.
	tag     string
	seen    traits
	history history
	// ignoresTTL is set if the broker fails the rule ttl, or is excused from it.
	ignoresTTL bool
	// noAuthorize is set when the adapter has declined the plainest question.
	noAuthorize bool
	// recovered is set if good questions were permitted after the latest failure, and stuck if they were not.
	recovered, stuck bool
}

// attempts are the plays of one trial. A later one is needed if a busy machine or an open circuit breaker may have spoilt the one before.
type attempts [3]*play

func (r *run) pick(trials []trial) (picked []attempts) {
	for i, t := range trials {
		if (r.config.Logins || !t.logsIn()) && (t.phase == opening || slices.ContainsFunc(t.rules(), r.Picks)) {
			var plays attempts
			for n := range plays {
				plays[n] = &play{run: r, trial: t, number: 1 + i*len(plays) + n, todo: t.steps, findings: map[report.RuleID]judge.Finding{}}
			}
			picked = append(picked, plays)
		}
	}
	return picked
}

func (r *run) playAll(picked []attempts) {
	r.Expect(len(picked), "trials")
	for now := opening; now <= closing; now++ {
		if now == stretch {
			r.stage.Server.SetKeepAlivesEnabled(true)
			r.history.read = r.stage.Mark()
		}
		// The trials that wait for a TTL start before the others, which are played during that wait.
		ofPhase := func(waits bool) []attempts {
			return judge.Filter(picked, func(plays attempts) bool { return plays[0].phase == now && plays[0].waits() == waits })
		}
		judge.Each(r.Run, slices.Concat(ofPhase(true), ofPhase(false)), 1, r.playTrial)
	}
}

func (r *run) playTrial(plays attempts) {
	var p *play
	for _, p = range plays {
		p.began = time.Now()
		ended := judge.Try(p.play)
		p.skipReason = cmp.Or(p.skipReason, ended.Got)
		if !p.doubtful || r.stuck || r.Ctx.Err() != nil {
			break
		}
	}
	// Cases of a broker that has not reached the MVPD would only bury the cause.
	if p.phase == opening && !r.seen.asks && !r.noAuthorize {
		r.Must(fmt.Errorf("the adapter answers, but no request has reached the MVPD: have the broker ask %[1]s%[2]s, or %[1]s/authz in the REST form. "+
			"An adapter finds that base URL in MVPDSIM_URL; for a broker with a fixed configuration, fix the address with --listen",
			r.stage.URL(), cmp.Or(r.stage.Scenario.Dialect.Path, "/xacml")))
	}
	for _, rule := range p.rules() {
		c := p.verdict(rule)
		r.ignoresTTL = r.ignoresTTL || rule == ruleTTL && c.Status == report.Failed
		// The cases share the trial's time, so that their sum is the run's.
		c.Took = (time.Since(p.began) - p.waited) / time.Duration(len(p.rules()))
		r.Add(c)
	}
}

// conclude judges what only the whole run shows.
func (r *run) conclude() {
	if r.recovered {
		r.Add(report.Case{ID: goodQuestionsCase, Rule: ruleRecovery, Status: report.Passed, Detail: "After each of its failures the MVPD is sound again, and other subscribers ask."})
	}
	ofLogins := []report.RuleID{ruleSignature, ruleAssertion, ruleIdentity, ruleClockSkew, ruleOAuth}
	needsAuthorize := func(rule report.Rule) bool { return r.Picks(rule.ID) && !slices.Contains(ofLogins, rule.ID) }
	switch {
	case r.noAuthorize && (!r.config.Logins || slices.ContainsFunc(Rules(), needsAuthorize)):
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
