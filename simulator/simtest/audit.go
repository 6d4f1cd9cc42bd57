package simtest

import (
	"context"
	"slices"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
)

// Audit fails the test for each finding since the server started, in any sandbox and across resets, but for
// those of the rules to skip. It also fails a test whose app or broker sent nothing, or had every call refused.
// It may be deferred.
func (s *Server) Audit(t testing.TB, skip ...client.AuditRuleID) {
	t.Helper()
	for _, id := range skip {
		if !slices.ContainsFunc(audit.Rules(), func(rule client.AuditRule) bool { return rule.Rule == id }) {
			t.Errorf("simtest: there is no audit rule %q: mvpdsim audit --list shows them all", id)
		}
	}
	// The test's context has ended by the time that its cleanups run.
	found, err := s.Client.AllFindings(context.WithoutCancel(t.Context()))
	findings := slices.DeleteFunc(found.Findings, func(f client.Finding) bool { return slices.Contains(skip, f.Rule) })
	switch {
	case err != nil:
		t.Errorf("simtest: %v", err)
	case found.Inconclusive() != "":
		t.Errorf("simtest: the audit of %s fails: %s", s.URL, found.Inconclusive())
	}
	for _, f := range findings {
		t.Errorf("audit: %s (%s): %s\nRule: %s\nHarm: %s\nBreaches: %d, the first at the journal's entries %v", f.Rule, f.Level, f.Message, f.Sentence, f.Harm, f.Count, f.Entries)
	}
}
