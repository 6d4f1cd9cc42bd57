package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
)

// pdpRun is one check of a PDP.
type pdpRun struct {
	adapter.PDP
	form scenarios.AuthorizationProtocol
	// scenario says what the PDP ought to decide. Its faults play no part.
	scenario *scenarios.Scenario
	client   *http.Client
	keys     *keys.Store
	rules    []pdpRule
	report   *report.Report
	progress func(report.Case)

	// times has how long each answer took, and unanswered counts the questions since the last answer.
	times      []time.Duration
	unanswered int
	// permitted is a question that both the scenario and the PDP have permitted.
	permitted *pdpQuestion
}

// RunPDP compares a PDP with a scenario by the picked rules, and calls progress as cases end. With an error the
// report is that of a run that stopped early, or nil if the run could not begin.
// It is low-level: see the package's doc.
func RunPDP(ctx context.Context, scenario *scenarios.Scenario, p adapter.PDP, picked report.Selection, progress func(report.Case)) (*report.Report, error) {
	p.Issuer = cmp.Or(p.Issuer, exchange.OwnBroker)
	form := scenarios.AuthorizationProtocol(p.Form)
	target, err := url.Parse(p.URL)
	if err != nil {
		return nil, err
	}
	if scenario.Dialect.VerifyQueries && form != scenarios.AuthorizeSOAP {
		return nil, errors.New("the scenario has dialect.verify_queries, so its PDP answers only signed queries: use the form soap")
	}
	store, err := keys.Open(p.KeysDir)
	if err != nil {
		return nil, err
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: p.TLS, MaxResponseHeaderBytes: 64 << 10}
	defer transport.CloseIdleConnections()
	run := &pdpRun{
		PDP: p, form: form, scenario: scenario, keys: store, progress: progress,
		client: &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }},
		rules:  slices.DeleteFunc(pdpRules(), func(rule pdpRule) bool { return !picked.Has(rule.ID) }),
		report: &report.Report{
			Title: "PDP check", Subject: fmt.Sprintf("%s (%s), against %s", target.Redacted(), form, scenario.Source),
			Started: time.Now(), Rules: picked.Pick(plainRules(pdpRules())),
		},
	}
	err = run.askAll(ctx)
	if err == nil {
		run.skipIdleRules()
	}
	run.addTimes()
	run.report.Took = time.Since(run.report.Started)
	return run.report, err
}

// judge asks a group's questions, and makes one case of them for each rule that they bear on.
func (r *pdpRun) judge(ctx context.Context, group pdpGroup) (err error) {
	started, tallies := time.Now(), make([]pdpTally, len(r.rules))
	for _, question := range group.questions {
		var x *pdpExchange
		if x, err = r.ask(ctx, question); err != nil {
			break
		}
		if r.permitted == nil && x.wanted[0].Decision == scenarios.Permit && x.permits(0) {
			r.permitted = &question
		}
		for i, rule := range r.rules {
			tallies[i].add(rule, x)
		}
	}
	for i, rule := range r.rules {
		if tallies[i].judged == 0 {
			continue
		}
		c := tallies[i].toCase(rule, group)
		c.Took = time.Since(started) / time.Duration(len(r.rules))
		r.report.Cases = append(r.report.Cases, c)
		// One line of progress for each group is enough, where all is well.
		if c.Status == report.Failed || !slices.ContainsFunc(tallies[:i], func(t pdpTally) bool { return t.judged > 0 }) {
			r.progress(c)
		}
	}
	return err
}

// skipIdleRules says of each rule with no case why it has none.
func (r *pdpRun) skipIdleRules() {
	for _, rule := range r.rules {
		if !slices.ContainsFunc(r.report.Cases, func(c report.Case) bool { return c.Rule == rule.ID }) {
			c := report.Case{ID: report.CaseID(rule.ID), Rule: rule.ID, Level: rule.Level, Status: report.Skipped, Detail: rule.needs}
			r.report.Cases = append(r.report.Cases, c)
			r.progress(c)
		}
	}
}

func (r *pdpRun) addTimes() {
	if len(r.times) == 0 {
		return
	}
	slices.Sort(r.times)
	show := func(d time.Duration) string { return d.Round(10 * time.Microsecond).String() }
	r.report.Facts = []report.Fact{
		{Name: "Answers", Value: fmt.Sprint(len(r.times))},
		{Name: "Median answer", Value: show(r.times[len(r.times)/2])},
		{Name: "Slowest answer", Value: show(r.times[len(r.times)-1])},
	}
}

// pdpTally is what one rule found in one group.
type pdpTally struct {
	judged int
	// failed names the resources, and first is the first failure, which exchange shows.
	failed   []string
	first    finding
	exchange *pdpExchange
	resource int
}

func (t *pdpTally) add(rule pdpRule, x *pdpExchange) {
	if (x.variant != nil) != (rule.ID == rulePublishedRequest) {
		return
	}
	for i, asked := range x.resources {
		found := rule.judge(x, i)
		if found.status == report.Skipped {
			continue
		}
		t.judged++
		if found.status == report.Passed {
			continue
		}
		if t.failed == nil {
			t.first, t.exchange, t.resource = found, x, i
		}
		t.failed = append(t.failed, asked.ID)
	}
}

func (t *pdpTally) toCase(rule pdpRule, group pdpGroup) report.Case {
	c := report.Case{ID: report.CaseID(string(rule.ID) + "/" + group.name), Rule: rule.ID, Level: rule.Level, Status: report.Passed, Detail: group.about + "."}
	if t.failed == nil {
		return c
	}
	c.Status, c.Wanted, c.Got, c.Messages = report.Failed, t.first.wanted, t.first.got, t.exchange.messages
	c.Detail = fmt.Sprintf("%s, and gets %s.", t.exchange.describe(t.resource), t.first.got)
	if others := t.failed[1:]; len(others) > 0 {
		c.Detail += " It also fails for " + listSome(others) + "."
	}
	return c
}

// listSome keeps a line readable when a PDP is wrong about a whole catalog.
func listSome(names []string) string {
	const most = 20
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}
