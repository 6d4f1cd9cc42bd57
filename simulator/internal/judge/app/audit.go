package app

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// AuditRules lists the rules of the audit.
func AuditRules() []report.Rule { return asReportRules(audit.Rules()) }

func asReportRules(audited []client.AuditRule) (all []report.Rule) {
	for _, r := range audited {
		all = append(all, report.Rule{ID: report.RuleID(r.Rule), Level: report.Level(r.Level), Sentence: r.Sentence, Source: r.Source, Harm: r.Harm})
	}
	return all
}

// Audit makes a verdict of what a simulator's audit has found.
func Audit(ctx context.Context, sim *client.Client, found client.Findings, options report.Options) (*report.Report, error) {
	// A case's id is its rule's, so there are no further ones.
	check := judge.Check{Title: "Audit", Subject: sim.URL(), Rules: AuditRules(), Cases: []report.CaseID{}}
	return judge.Do(ctx, check, options, func(verdict *judge.Run) {
		// The entries of other findings are in another journal, or were in this one before a reset.
		current, err := sim.Findings(ctx)
		verdict.Must(err)
		addFindings(ctx, verdict, sim, found, current)
		verdict.Fact("Calls of apps", fmt.Sprint(found.AppCalls))
		verdict.Fact("Queries of brokers", fmt.Sprint(found.BrokerQueries))
		for _, gap := range found.NotChecked {
			verdict.NotChecked(gap)
		}
		if why := found.Inconclusive(); why != "" {
			verdict.CouldNotJudge(why)
		}
	})
}

// addFindings adds one case for each rule that was exercised. The runner marks the others as skipped.
// The request of a first breach is shown if it is one of inJournal, and the journal still has it.
func addFindings(ctx context.Context, verdict *judge.Run, sim *client.Client, found, inJournal client.Findings) {
	for _, id := range found.Judged {
		c := report.Case{ID: report.CaseID(id), Rule: report.RuleID(id), Status: report.Passed, Detail: "No call broke it."}
		if findings := findingsOf(found, id); len(findings) > 0 {
			first := findings[0]
			c.Status, c.Detail, c.Got = report.Failed, first.Message, describe(findings)
			if len(first.Entries) > 0 && slices.ContainsFunc(findingsOf(inJournal, id), func(f client.Finding) bool { return sameFirstBreach(f, first) }) {
				if entry, err := sim.Entry(ctx, first.Entries[0]); err == nil {
					c.Messages = []report.Message{{Title: fmt.Sprintf("Request #%d", entry.ID), Text: entry.Request}}
				}
			}
		}
		verdict.Add(c)
	}
}

func sameFirstBreach(a, b client.Finding) bool {
	return a.Client == b.Client && a.Sandbox == b.Sandbox && a.Message == b.Message && slices.Equal(a.Entries, b.Entries)
}

func findingsOf(found client.Findings, id client.AuditRuleID) []client.Finding {
	return judge.Filter(found.Findings, func(f client.Finding) bool { return f.Rule == id })
}

// describe says who broke a rule, and where to look.
func describe(findings []client.Finding) string {
	const mostNamed = 3
	var parts []string
	for _, f := range findings[:min(len(findings), mostNamed)] {
		part := fmt.Sprintf("%d breaches", f.Count)
		if f.Count == 1 {
			part = "1 breach"
		}
		if f.Client != "" {
			part += " by the client " + string(f.Client)
		}
		if f.Sandbox != "" {
			part += " in the sandbox " + f.Sandbox
		}
		if len(f.Entries) > 0 {
			part += fmt.Sprintf(", first at #%d in the journal", f.Entries[0])
		}
		parts = append(parts, part)
	}
	if others := len(findings) - mostNamed; others > 0 {
		parts = append(parts, "and "+text.Count(others, "more finding"))
	}
	return strings.Join(parts, "; ")
}
