// Package app judges an app. It serves a broker that permits, denies and fails, has an adapter press the app's
// buttons, and holds what the app plays, and the calls that it makes, to the rules.
//
// A case is a row in cases.go. To add one, also give the example app a bug that the case catches, in
// examples/webapp/variants.js.
package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// Config describes a check of an app. The zero value judges by every rule.
type Config struct {
	// MVPD is the provider to pick. Default: BirchwoodCable.
	MVPD scenarios.MVPDID
	// Resources are two or more of the app's own ids. Default: NewsNow and SportsOne.
	Resources []string
	// Timeout is the longest that the app may take over one question, with its retries. Default: 30s.
	Timeout time.Duration
	// Listen is the simulator's address. Default: a free port of 127.0.0.1.
	Listen string
	// KeysDir keeps the key of media tokens from run to run, for a playback server that has its certificate. Default: a new key.
	KeysDir string

	// Only and Skip pick rules by their ids. A rule in Only that cannot be judged fails the check.
	Only, Skip []string
	// FailOnShould lets the breach of a rule of the level "should" fail the check.
	FailOnShould bool
	// Known lists the cases, or whole rules, that are expected to fail. One that passes fails the check.
	Known []string
	// Progress, unless nil, is told of failures as they happen, and how far the check has come.
	Progress io.Writer
}

// Source says where the app's adapter is.
type Source = adapter.Source[Question, Answer]

// ErrConfig is in the error of settings that cannot be used.
var ErrConfig = errors.New("cannot check the app")

// Run judges an app. A report that comes with an error is that of a run that stopped early.
func Run(ctx context.Context, config Config, source Source) (*report.Report, error) {
	scenario, err := config.complete()
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrConfig, err)
	}
	check := judge.Check{Title: "App check", Subject: source.String(), Rules: Rules(), Needs: cannotPass}
	for _, c := range slices.Concat(rows(), invariants) {
		check.Cases = append(check.Cases, c.id)
	}
	options := report.Options{Only: config.Only, Skip: config.Skip, FailOnShould: config.FailOnShould, Known: config.Known, Progress: config.Progress}
	return judge.Do(ctx, check, options, func(verdict *judge.Run) {
		r := &run{Run: verdict, config: config, stage: verdict.NewStage(scenario, config.KeysDir), observed: map[report.CaseID]report.Status{}}
		defer r.stage.Close()
		r.stage.Listen(config.Listen)
		r.adapter, err = source.Open(ctx, r.stage.URL(), func(q *Question, id int) { q.ID = id })
		r.Must(err)
		defer r.adapter.Close()
		r.Contain(r.playAll)
		r.addAudit()
	})
}

// complete fills in the defaults, and returns the scenario to serve.
func (c *Config) complete() (*scenarios.Scenario, error) {
	c.MVPD, c.Timeout = cmp.Or(c.MVPD, "BirchwoodCable"), cmp.Or(c.Timeout, 30*time.Second)
	if len(c.Resources) == 0 {
		c.Resources = []string{"NewsNow", "SportsOne"}
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(c.Resources)))
	switch {
	case len(c.Resources) < 2 || len(distinct) < len(c.Resources) || slices.ContainsFunc(distinct, func(id string) bool { return strings.TrimSpace(id) == "" }):
		return nil, errors.New("give two or more resources that differ, and none that is empty")
	case c.Timeout < 0:
		return nil, errors.New("the timeout may not be negative")
	}
	return scenarioFor(c.MVPD)
}
