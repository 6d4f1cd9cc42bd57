package policy_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/sheettest"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// TestAwkwardSheets asks at 7:30 PM in New York, and wants a reason or else a pattern for all the mistakes.
func TestAwkwardSheets(t *testing.T) {
	for _, format := range []string{"csv", "xlsx"} {
		dir := t.TempDir()
		err := os.CopyFS(dir, os.DirFS("../../../scenarios/testdata/sheets/inputs"))
		if err == nil && format == "xlsx" {
			err = sheettest.ToWorkbooks(dir)
		}
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range []struct {
			name       string
			who        subscribers.ID
			what, want string
		}{
			{"team-zips", "bos", "News", `.*:1:1: unknown column "Team".*\n.*:1:1: no column says which channel.*`},
			{"blank-channel", "bos", "News", `.*:3:1: Channel: the cell is blank, and may mean as above or All.*fill_down: \["Channel"\].*`},
			{"state-column", "nyc", "Pitch", `.*:1:\d: unknown column "State".*`},
			{"seven-to-ten", "bos", "Pitch", `.*:2:\d+: Start: "7:00" may be in the morning or the evening.*\n.*End: "10:00".*`},
			{"summer-est", "bos", "Pitch", "rule"},
			{"league", "bos", "Pitch", "rule"},
			{"allow", "kid", "Late", "parental-control"},
			{"lost-zero", "bos", "Pitch", `.*:2:\d+: Zip Code: "2134" may be "02134".*`},
			{"adult-blocked", "kid", "Late", `.*:1:\d+: unknown column "Adult Blocked".*`},
			{"footer", "Total", "News", "unknown-subscriber"},
			{"qa-columns", "bos", "News", "entitled"},
			{"ticks-and-x", "ann", "Pitch", `.*:3:\d: Basic: "X" may mean no.*`},
			{"ticks-and-crosses", "ann", "Pitch", "not-subscribed"},
			{"adult-column", "ann", "Late", `.*:1:\d+: the column "Adult" would be a package, but nothing else names it.*`},
			{"misspelt-package", "ann", "Pitch", `.*:4:\d: nothing else names a package "Baisc".*`},
			{"row-per-package", "bo", "News", "entitled"},
			{"footnote", "ann", "Pitch", `.*:3:\d: Basic: "X\*" is no mark.*\n.*:5:1: "\* Not in all areas" stands alone.*`},
			{"struck", "ann", "Pitch", `.*:3:2: this text is struck through.*`},
			{"two-row-header", "bo", "Pitch", "entitled"},
		} {
			var got string
			if s, err := (scenarios.Loader{}).Load(filepath.Join(dir, c.name+".yaml")); err != nil {
				got = err.Error()
			} else {
				query := policy.Query{Subject: policy.Subject{Named: string(c.who)}, Resource: policy.Resource{ID: c.what}, Now: time.Date(2040, 4, 1, 23, 30, 0, 0, time.UTC)}
				if subscriber, found := s.Subscribers.ByID(c.who); found {
					query.Subject.Subscriber = &subscriber
				}
				got = string(policy.Decide(s, query).Reason)
			}
			if !regexp.MustCompile("^" + c.want + "$").MatchString(got) {
				t.Errorf("%s from %s: got\n%s\nwant\n%s", c.name, format, got, c.want)
			}
		}
	}
}
