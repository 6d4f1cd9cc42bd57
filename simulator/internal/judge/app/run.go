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
	*judge.Run
	config  Config
	stage   *judge.Stage
	adapter *adapter.Adapter[Question, Answer]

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

// row is a case, which passes if play comes to its end. play is nil for an invariant, which the rows observe as they go.
type row struct {
	id report.CaseID
	// given says what the app meets, and wanted what it should make of that.
	given, wanted string
	play          func(*run)
}

func (c row) rule() report.RuleID {
	rule, _, _ := strings.Cut(string(c.id), "/")
	return report.RuleID(rule)
}

// failIf ends a row, and says what the app did wrong.
func failIf(holds bool, format string, args ...any) {
	judge.Want(!holds, "", fmt.Sprintf(format, args...))
}

func (r *run) playAll() {
	picked := r.pickedRows()
	r.Expect(len(picked), "cases")
	for _, c := range picked {
		r.evidence = nil
		found := judge.Try(func() {
			if !slices.Contains(installsAnew, c.id) {
				r.getReady()
			}
			c.play(r)
		})
		r.Must(r.Ctx.Err())
		r.add(c, found)
		r.Did()
		// These failures may have left the app unable to play, so the next row installs it anew.
		r.loggedIn = r.loggedIn && (found.Status != report.Failed || !slices.Contains([]report.RuleID{"play", "restart", "logout"}, c.rule()))
		if !r.played {
			r.CouldNotJudge("the app does not play on a permit, so its refusals show nothing")
			break
		}
		r.Must(r.stage.MVPD.ClearFaults(r.Ctx))
	}
	for _, c := range invariants {
		if r.observed[c.id] == report.Passed {
			r.add(c, judge.Passed)
		}
	}
}

// addAudit is also for a run that has stopped, since the findings may explain why.
func (r *run) addAudit() {
	ctx := context.WithoutCancel(r.Ctx)
	found, err := r.stage.AllFindings(ctx)
	r.Must(err)
	found.Judged = slices.DeleteFunc(found.Judged, func(id client.AuditRuleID) bool {
		return cannotPass[report.RuleID(id)] != "" && len(findingsOf(found, id)) == 0
	})
	r.NotChecked("that the app registers again when its credentials are refused, and that two devices have different ids")
	addFindings(ctx, r.Run, r.stage.Client, found, found)
}

// pickedRows are the first, which shows that the app plays, and those of the picked rules. A rule that an
// invariant or the audit judges needs them all.
func (r *run) pickedRows() []row {
	all := rows()
	for _, rule := range Rules() {
		ofRule := func(c row) bool { return c.rule() == rule.ID }
		if r.Picks(rule.ID) && (slices.ContainsFunc(invariants, ofRule) || !slices.ContainsFunc(all, ofRule)) {
			return all
		}
	}
	return judge.Filter(all, func(c row) bool { return c.id == firstPlay || r.Picks(c.rule()) })
}

func (r *run) add(c row, f judge.Finding) {
	added := report.Case{ID: c.id, Rule: c.rule(), Status: f.Status, Detail: cmp.Or(f.Got, c.given+" "+c.wanted)}
	if f.Status == report.Failed {
		added.Detail, added.Tried, added.Wanted, added.Got, added.Messages = c.given+" "+f.Got, c.given, c.wanted, f.Got, r.evidence
	}
	r.Add(added)
}

// observe judges an invariant once more. Its first failure is its case.
func (r *run) observe(invariant row, holds bool, format string, args ...any) {
	switch {
	case r.observed[invariant.id] == report.Failed:
	case holds:
		r.observed[invariant.id] = report.Passed
	default:
		r.observed[invariant.id] = report.Failed
		r.add(invariant, judge.Finding{Status: report.Failed, Got: fmt.Sprintf(format, args...)})
	}
}

// glance is the time between two looks at the app or the journal.
const glance = 100 * time.Millisecond
