package app

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// run is a check under way. It plays the rows one after another on one app, since each login costs the app a poll.
type run struct {
	ctx     context.Context
	config  Config
	verdict *judge.Run
	stage   *stage
	adapter *adapter.Adapter[Question, Answer]

	// err stops the run. Once it is set, questions are not sent and nothing is judged, so a row need not look at it.
	err error
	// evidence is that of the current row.
	evidence []report.Message
	observed map[report.CaseID]report.Status

	// loggedIn is true while the device has a profile that the app knows of, and played once the app has played.
	loggedIn, played bool
	// showedPolling is set by the first login by code, and signedInEarly if the app took that for finished while it was open.
	showedPolling, signedInEarly bool
	// retriedDenials counts the denied presses that had more than one call.
	retriedDenials int
}

// row is a case. play is nil for an invariant, which the rows observe as they go.
type row struct {
	id report.CaseID
	// given says what the app meets, and wanted what it should make of that.
	given, wanted string
	play          func(*run) outcome
}

func (c row) rule() report.RuleID {
	rule, _, _ := strings.Cut(string(c.id), "/")
	return report.RuleID(rule)
}

// outcome is how a case ended. got says what the app did wrong, or why it could not be judged.
type outcome struct {
	status report.Status
	got    string
}

var passed = outcome{status: report.Passed}

func failed(format string, args ...any) outcome {
	return outcome{report.Failed, fmt.Sprintf(format, args...)}
}

func skipped(why string) outcome { return outcome{report.Skipped, why} }

func (r *run) playAll() error {
	picked := r.pickedRows()
	r.verdict.Expect(len(picked), "cases")
	for _, c := range picked {
		r.evidence = nil
		r.add(c, r.playRow(c))
		r.verdict.Did(1)
		if r.err == nil && !r.played {
			r.verdict.CouldNotJudge("the app does not play on a permit, so its refusals show nothing")
		}
		if r.err != nil || !r.played {
			break
		}
		r.stopOn(r.stage.mvpd.ClearFaults(r.ctx))
	}
	for _, c := range invariants {
		if r.observed[c.id] == report.Passed {
			r.add(c, passed)
		}
	}
	// The findings may also explain why a run has stopped.
	found, err := r.stage.AllFindings(r.ctx)
	found.Judged = slices.DeleteFunc(found.Judged, func(id client.AuditRuleID) bool {
		return cannotPass[report.RuleID(id)] != "" && len(findingsOf(found, id)) == 0
	})
	r.verdict.NotChecked(notChecked)
	addFindings(r.verdict, found, func(f client.Finding) []report.Message { return firstRequest(r.ctx, r.stage.Client, f) })
	return cmp.Or(r.err, err)
}

func (r *run) playRow(c row) outcome {
	if !slices.Contains(installsAnew, c.id) && !r.ready() {
		return notReady
	}
	return c.play(r)
}

// pickedRows are the first, which shows that the app plays, and those of the picked rules. A rule that an
// invariant or the audit judges needs them all.
func (r *run) pickedRows() []row {
	all := rows()
	for _, rule := range Rules() {
		ofRule := func(c row) bool { return c.rule() == rule.ID }
		if r.verdict.Picks(rule.ID) && (slices.ContainsFunc(invariants, ofRule) || !slices.ContainsFunc(all, ofRule)) {
			return all
		}
	}
	return slices.DeleteFunc(all, func(c row) bool { return c.id != firstPlay && !r.verdict.Picks(c.rule()) })
}

func (r *run) add(c row, o outcome) {
	if r.err != nil {
		return
	}
	added := report.Case{ID: c.id, Rule: c.rule(), Status: o.status, Detail: cmp.Or(o.got, c.given+" "+c.wanted)}
	if o.status == report.Failed {
		added.Detail, added.Tried, added.Wanted, added.Got, added.Messages = c.given+" "+o.got, c.given, c.wanted, o.got, r.evidence
	}
	r.verdict.Add(added)
}

// observe judges an invariant once more. Its first failure is its case.
func (r *run) observe(invariant row, holds bool, format string, args ...any) {
	switch {
	case r.observed[invariant.id] == report.Failed:
	case holds:
		r.observed[invariant.id] = report.Passed
	default:
		r.observed[invariant.id] = report.Failed
		r.add(invariant, failed(format, args...))
	}
}

func (r *run) stopOn(err error) { r.err = cmp.Or(r.err, err) }

func (r *run) sleep(d time.Duration) {
	if r.err == nil {
		r.stopOn(judge.Sleep(r.ctx, d))
	}
}

// glance is the time between two looks at the app or the journal.
const glance = 100 * time.Millisecond

// within reports whether a condition comes to hold in time.
func (r *run) within(limit time.Duration, holds func() bool) bool {
	for end := time.Now().Add(limit); r.err == nil; r.sleep(glance) {
		// The last look begins after the end, so that a stall of this process is not held against the app.
		late := time.Now().After(end)
		if held := holds(); held || late {
			return held
		}
	}
	return false
}

func (r *run) journal(filter client.Filter) []client.Entry {
	journal, err := r.stage.Journal(r.ctx, filter)
	r.stopOn(err)
	return journal.Entries
}

// mark returns the id of the journal's latest entry, or 0.
func (r *run) mark() client.EntryID {
	if latest := r.journal(client.Filter{Limit: 1}); len(latest) > 0 {
		return latest[0].ID
	}
	return 0
}
