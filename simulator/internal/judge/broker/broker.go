// Package broker judges a broker. It plays an MVPD that is right, odd or broken, puts questions to the broker
// through an adapter, and holds the answers and the broker's requests to the rules.
//
// A case comes from a row in trials*.go: a name, a sentence and steps. To add one, also give the sample broker
// of the tests a bug that the case catches, and list that in bugs_test.go.
package broker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Config describes a check of a broker. The zero value judges by every rule.
type Config struct {
	// Timeout is the broker's own timeout for an answer of the MVPD. Default: 5s.
	Timeout time.Duration
	// Recovery is how long the broker may refuse good questions after a failure of the MVPD, as one with a
	// circuit breaker does. Default: 5s.
	Recovery time.Duration
	// Logins also judges the broker's login.
	Logins bool
	// Concurrent lets the check call a Go function for several questions at once, which the rule concurrency needs.
	Concurrent bool
	// Explore is how long random traffic lasts, and Seed fixes that traffic. Default: 2s.
	Explore time.Duration
	Seed    int64

	// Listen is the MVPD's address. Default: a free port of 127.0.0.1.
	Listen string
	// KeysDir keeps the MVPD's signing key from run to run. Default: a new key.
	KeysDir string
	// Like makes the MVPD the one that the broker expects: it takes this scenario's id, entity id, dialect,
	// SAML service providers and OAuth clients. EntityID replaces the entity id.
	Like     *scenarios.Scenario
	EntityID string

	// Only and Skip pick rules by their ids. A rule in Only that cannot be judged fails the check.
	Only, Skip []string
	// FailOnShould lets the breach of a rule of the level "should" fail the check.
	FailOnShould bool
	// Known lists the cases, or whole rules, that are expected to fail. One that passes fails the check.
	Known []string
	// Progress, unless nil, is told of failures as they happen, and how far the check has come.
	Progress io.Writer
}

// Source says where the broker's adapter is.
type Source = adapter.Source[Question, Answer]

// Run judges a broker. A report that comes with an error is that of a run that stopped early.
func Run(ctx context.Context, config Config, source Source) (*report.Report, error) {
	return runTrials(ctx, config, allTrials(), source)
}

func runTrials(ctx context.Context, config Config, trials []trial, source Source) (*report.Report, error) {
	const defaultWait = 5 * time.Second
	config.Timeout, config.Recovery = cmp.Or(config.Timeout, defaultWait), cmp.Or(config.Recovery, defaultWait)
	config.Explore, config.Concurrent = cmp.Or(config.Explore, 2*time.Second), config.Concurrent || source.Connect == nil
	if config.Timeout < 0 || config.Recovery < 0 || config.Explore < 0 {
		return nil, errors.New("none of Timeout, Recovery and Explore may be negative")
	}
	const why = "It needs --logins."
	check := judge.Check{
		Title: "Broker check", Subject: source.String(), Rules: Rules(), Cases: []report.CaseID{goodQuestionsCase},
		Needs: map[report.RuleID]string{ruleIdentity: why, ruleClockSkew: why, ruleOAuth: why},
	}
	for _, t := range trials {
		for _, rule := range t.rules() {
			check.Cases = append(check.Cases, t.caseID(rule))
		}
	}
	options := report.Options{Only: config.Only, Skip: config.Skip, FailOnShould: config.FailOnShould, Known: config.Known, Progress: config.Progress}
	return judge.Do(ctx, check, options, func(verdict *judge.Run) {
		r := &run{Run: verdict, config: config, tag: strings.ToLower(rand.Text()[:8]), ignoresTTL: slices.Contains(config.Skip, string(ruleTTL))}
		r.history = history{sent: map[viewing]exchange{}, twinsOf: map[subscribers.ID]twins{}}
		picked := r.pick(trials)
		r.stage = r.NewStage(r.scenario(picked), config.KeysDir)
		defer r.stage.Close()
		r.listen()
		var err error
		r.adapter, err = source.Open(ctx, r.stage.URL(), func(q *Question, id int) { q.ID = id })
		r.Must(err)
		defer r.adapter.Close()
		defer r.describe()
		r.playAll(picked)
		r.conclude()
	})
}

// answerLimit is the time in which a broker must answer when the MVPD does not.
func (c *Config) answerLimit() time.Duration { return 5*c.Timeout + time.Second }

// patience is how long the adapter may take before it counts as stalled.
func (c *Config) patience() time.Duration { return c.answerLimit() + 10*time.Second }
