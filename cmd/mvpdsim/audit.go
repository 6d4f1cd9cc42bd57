package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

type auditCommand struct {
	flags *reportFlags
	all   bool
	// found has the findings of the picked rules, once the simulator has answered.
	found client.Findings
}

func newAuditCommand() *cobra.Command {
	var a auditCommand
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Hold the traffic of an app or a broker to Adobe's checklist",
		Long: `Asks a running simulator which rules its clients have broken since it was started, reset or
cleared. Run your own tests against it first.

Exit status: 0 passed, 1 failed, 2 wrong usage. An audit that judged nothing has failed.`,
		Example: `  mvpdsim audit --url http://127.0.0.1:8080
  mvpdsim audit --all --fail-on should --junit audit.xml`,
		Args: noArguments,
		RunE: a.run,
	}
	var rules []report.Rule
	for _, r := range simulator.AuditRules() {
		rules = append(rules, report.Rule{ID: report.RuleID(r.Rule), Level: report.Level(r.Level), Sentence: r.Sentence, Source: r.Source, Harm: r.Harm})
	}
	a.flags = addReportFlags(cmd, rules)
	a.flags.printJSON = a.printJSON
	cmd.Flags().BoolVar(&a.all, "all", false, "judge everything since the process started: every sandbox, and what came before a reset")
	addClientFlags(cmd)
	return cmd
}

func (a *auditCommand) run(cmd *cobra.Command, _ []string) error {
	return a.flags.judge(cmd, func(ctx context.Context, picked report.Selection, _ func(report.Case)) (*report.Report, error) {
		result := &report.Report{Title: "Audit", Started: time.Now(), Rules: picked.Pick(a.flags.rules)}
		sim, err := newClient(cmd)
		if err != nil {
			return nil, err
		}
		if err := a.fetch(ctx, sim, picked); err != nil {
			return nil, err
		}
		for _, rule := range result.Rules {
			result.Cases = append(result.Cases, a.cases(ctx, sim, rule)...)
		}
		if a.sawNoClient() {
			a.skipStrays(result)
		}
		result.Subject, result.Facts, result.NotChecked, result.Took = sim.URL(), a.facts(), a.found.NotChecked, time.Since(result.Started)
		return result, nil
	})
}

func (a *auditCommand) sawNoClient() bool { return a.found.AppCalls+a.found.BrokerQueries == 0 }

// skipStrays keeps a stray request, such as a probe for health, from passing an audit that saw no app and no broker.
func (a *auditCommand) skipStrays(result *report.Report) {
	result.FailOn = a.flags.failOn
	if slices.ContainsFunc(result.Cases, result.FailsRun) {
		return
	}
	for i, c := range result.Cases {
		if c.Status == report.Failed {
			result.Cases[i] = report.Case{ID: c.ID, Rule: c.Rule, Level: c.Level, Status: report.Skipped, Detail: "only stray requests came: " + c.Detail}
		}
	}
}

func (a *auditCommand) fetch(ctx context.Context, sim *client.Client, picked report.Selection) (err error) {
	read := sim.Findings
	if a.all {
		read = sim.AllFindings
	}
	a.found, err = read(ctx)
	if err != nil {
		return callError(sim.URL(), err)
	}
	a.found.Findings = slices.DeleteFunc(a.found.Findings, func(f client.Finding) bool { return !picked.Has(report.RuleID(f.Rule)) })
	return nil
}

// cases gives a failed case for each finding of a rule, or else one that says that it has none.
func (a *auditCommand) cases(ctx context.Context, sim *client.Client, rule report.Rule) (cases []report.Case) {
	id := client.AuditRuleID(rule.ID)
	for _, f := range a.found.Findings {
		if f.Rule != id {
			continue
		}
		failed := report.Case{ID: report.CaseID(rule.ID), Rule: rule.ID, Level: rule.Level, Status: report.Failed, Detail: f.Message, Got: breaches(f)}
		// With --all, an entry may be that of a sandbox which is gone, and its id may since have been given to another.
		if len(cases) == 0 && !a.all {
			failed.Messages = firstMessages(ctx, sim, f)
		} else if len(cases) > 0 {
			failed.ID += report.CaseID(fmt.Sprintf("/%d", len(cases)+1))
		}
		cases = append(cases, failed)
	}
	if cases != nil {
		return cases
	}
	clean := report.Case{ID: report.CaseID(rule.ID), Rule: rule.ID, Level: rule.Level, Status: report.Passed, Detail: "no call broke it"}
	if !slices.Contains(a.found.Judged, id) {
		clean.Status, clean.Detail = report.Skipped, "no such client has called"
	}
	return []report.Case{clean}
}

func countBreaches(n int64) string {
	if n == 1 {
		return "1 breach"
	}
	return fmt.Sprintf("%d breaches", n)
}

func breaches(f client.Finding) string {
	text := countBreaches(f.Count)
	if f.Client != "" {
		text += " by the client " + string(f.Client)
	}
	if f.Sandbox != "" {
		text += " in the sandbox " + f.Sandbox
	}
	var ids []string
	for _, id := range f.Entries {
		ids = append(ids, fmt.Sprintf("#%d", id))
	}
	if ids != nil {
		text += "; see " + strings.Join(ids, ", ") + " in the journal"
	}
	return text
}

// firstMessages gives the request of a finding's first breach, while the journal still has it.
func firstMessages(ctx context.Context, sim *client.Client, f client.Finding) []report.Message {
	if len(f.Entries) == 0 {
		return nil
	}
	entry, err := sim.Entry(ctx, f.Entries[0])
	if err != nil {
		return nil
	}
	return []report.Message{{Title: fmt.Sprintf("Request #%d", entry.ID), Text: entry.Request}}
}

func (a *auditCommand) facts() []report.Fact {
	facts := []report.Fact{
		{Name: "Calls of apps", Value: fmt.Sprint(a.found.AppCalls)},
		{Name: "Queries of brokers", Value: fmt.Sprint(a.found.BrokerQueries)},
	}
	switch {
	case a.found.LeftOut > 0:
		facts = append(facts, report.Fact{Name: "Left out", Value: countBreaches(a.found.LeftOut) + " elsewhere in the process or from before a reset, which --all shows"})
	case a.sawNoClient() && !a.all:
		facts = append(facts, report.Fact{Name: "Hint", Value: "if your tests use sandboxes or resets, add --all"})
	}
	return facts
}

func (a *auditCommand) printJSON(w io.Writer, document report.Document) error {
	return writeJSON(w, struct {
		Findings []client.Finding `json:"findings"`
		LeftOut  int64            `json:"left_out"`
		report.Document
	}{a.found.Findings, a.found.LeftOut, document})
}
