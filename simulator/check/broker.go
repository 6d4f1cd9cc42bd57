package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// BrokerConfig describes a check of a broker. The zero value judges by every rule.
type BrokerConfig struct {
	// Timeout is the broker's own timeout for an answer of the MVPD. Default: 5s.
	Timeout time.Duration
	// Recovery is how long the broker may refuse good questions after a failure of the MVPD, as one with a
	// circuit breaker does. Default: 5s.
	Recovery time.Duration
	// Logins also judges the broker's SAML login.
	Logins bool

	// Listen is the MVPD's address. Default: a free port of 127.0.0.1.
	Listen string
	// KeysDir keeps the MVPD's signing key from run to run. Default: a new key.
	KeysDir string
	// Like makes the MVPD the one that the broker expects: it takes this scenario's id, entity id, dialect and
	// SAML service providers. EntityID replaces the entity id.
	Like     *scenarios.Scenario
	EntityID string

	// Only and Skip pick rules by their ids.
	Only, Skip []string
	// FailOnShould lets the breach of a rule of the level "should" fail the check.
	FailOnShould bool
	// Known lists the ids of cases that are expected to fail. One that passes fails the check.
	Known []string
}

// TB is what [Broker] needs of a *testing.T. It keeps package testing out of programs that import this one.
type TB[T any] interface {
	Context() context.Context
	Run(name string, test func(T)) bool
	Helper()
	Log(args ...any)
	Error(args ...any)
	Skip(args ...any)
}

// Broker serves an MVPD, calls connect once with its base URL, and judges the broker behind the adapter that
// connect returns. Each case becomes a subtest.
func Broker[T TB[T]](t T, config BrokerConfig, connect func(mvpdURL string) Adapter) {
	t.Helper()
	result, err := RunBroker(t.Context(), config, func(mvpdURL string) (Adapter, error) { return connect(mvpdURL), nil }, nil)
	if result == nil {
		t.Error(err)
		return
	}
	for _, c := range result.Cases {
		t.Run(string(c.ID), func(t T) {
			t.Helper()
			switch {
			case result.FailsRun(c):
				t.Error(result.Explain(c))
			case c.Status == report.Failed:
				t.Skip("This failure does not fail the check. " + result.Explain(c))
			case c.Status == report.Skipped:
				t.Skip(c.Detail)
			}
		})
	}
	switch {
	case err != nil:
		t.Error(err)
	case !result.Passed():
		t.Error(result.Summary())
	default:
		t.Log(result.Summary())
	}
}

// RunBroker is the check behind [Broker], for the command mvpdsim. progress, unless nil, hears of each case as
// it ends. A report that comes with an error is that of a run that stopped early.
// It is low-level: see the package's doc.
func RunBroker(ctx context.Context, config BrokerConfig, connect func(mvpdURL string) (Adapter, error), progress func(report.Case)) (*report.Report, error) {
	return runTrials(ctx, config, brokerTrials(), connect, progress)
}

func runTrials(ctx context.Context, config BrokerConfig, trials []trial, connect func(string) (Adapter, error), progress func(report.Case)) (*report.Report, error) {
	const defaultWait = 5 * time.Second
	config.Timeout, config.Recovery = cmp.Or(config.Timeout, defaultWait), cmp.Or(config.Recovery, defaultWait)
	if err := config.validate(trials); err != nil {
		return nil, err
	}
	r := newBrokerRun(config, trials, progress)
	var err error
	if r.mvpd, err = serveMVPD(ctx, config, r.plays); err != nil {
		return nil, err
	}
	defer r.mvpd.close()
	// Ending the context frees an adapter that is still at work on a question.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if r.adapter, err = connect(r.mvpd.url); err != nil {
		return nil, err
	}
	err = r.playAll(ctx)
	return r.finish(err), err
}

func (c *BrokerConfig) validate(trials []trial) error {
	if c.Timeout < 0 || c.Recovery < 0 {
		return errors.New("neither the timeout nor the time for recovery may be negative")
	}
	for _, id := range slices.Concat(c.Only, c.Skip) {
		if !slices.ContainsFunc(brokerRules(), func(rule report.Rule) bool { return string(rule.ID) == id }) {
			return fmt.Errorf("there is no rule %q", id)
		}
	}
	cases := []report.CaseID{goodQuestionsCase}
	for _, t := range trials {
		for _, rule := range t.rules() {
			cases = append(cases, t.caseID(rule))
		}
	}
	for _, id := range c.Known {
		if !slices.Contains(cases, report.CaseID(id)) {
			return &report.UnknownCaseError{ID: report.CaseID(id), Cases: cases}
		}
	}
	return nil
}

func (c *BrokerConfig) selection() (picked report.Selection) {
	for _, id := range c.Only {
		picked.Only = append(picked.Only, report.RuleID(id))
	}
	for _, id := range c.Skip {
		picked.Skip = append(picked.Skip, report.RuleID(id))
	}
	return picked
}

// answerLimit is the time in which a broker must answer when the MVPD does not.
func (c *BrokerConfig) answerLimit() time.Duration { return 5*c.Timeout + time.Second }
