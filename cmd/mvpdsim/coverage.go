package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

type coverageOptions struct {
	mvpd      scenarios.MVPDID
	failUnder float64
	exclude   []string
	all       bool
	whose     pathSetFlags
}

func newCoverageCommand() *cobra.Command {
	var options coverageOptions
	cmd := &cobra.Command{
		Use:   "coverage",
		Short: "Show which paths a running simulator's clients took",
		Long: `Asks a running simulator which of the reachable paths its clients' requests have taken since
it was started, reset or reloaded, and says how to take each of the rest. It shows what a client
was sent, not that it acted rightly: "mvpdsim check broker" judges that.

With --for app the paths are the outcomes that an app must handle. With --all the counts are those
of the whole process, for a suite that uses sandboxes or resets.`,
		Example: `  mvpdsim coverage --url http://127.0.0.1:8080
  mvpdsim coverage --url http://127.0.0.1:8080/sandbox/ci --mvpd ExampleCable --fail-under 90
  mvpdsim coverage --url http://127.0.0.1:8080 --for app --all`,
		Args: noArguments,
		RunE: options.run,
	}
	options.addFlags(cmd)
	cmd.Flags().Bool("json", false, "print JSON, with each request and its setup")
	cmd.Flags().BoolVar(&options.all, "all", false, "add up everything since the process started: all sandboxes, deleted ones too, and what came before a reset")
	addSettings(cmd, clientSettings...)
	return cmd
}

// addFlags adds the flags of every command that reports on coverage.
func (o *coverageOptions) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar((*string)(&o.mvpd), "mvpd", "", "report on the MVPD with this `ID` alone")
	flags.Float64Var(&o.failUnder, "fail-under", 0, "exit 1 when less than this `PERCENT` of the paths, undecided ones too, were taken")
	flags.StringArrayVar(&o.exclude, "exclude", nil,
		"leave out the paths whose names match this `GLOB` in any letter case, with * for any text and ? for one character, such as 'fault:*'; may be repeated")
	o.whose.add(cmd)
	cmd.PreRunE = func(cmd *cobra.Command, args []string) error {
		if valid := o.failUnder >= 0 && o.failUnder <= 100; !valid {
			return usageErrorf("--fail-under: %v is not a percentage from 0 to 100", o.failUnder)
		}
		return o.whose.resolve(cmd, args)
	}
}

func (o *coverageOptions) run(cmd *cobra.Command, _ []string) error {
	sim, err := newClient(cmd)
	if err != nil {
		return err
	}
	coverage, err := o.fetch(cmd.Context(), cmd, sim)
	if err != nil {
		return err
	}
	return cmp.Or(show(cmd, coverage, o.page(coverage)), o.check(coverage))
}

// fetch returns the coverage without the excluded paths.
func (o *coverageOptions) fetch(ctx context.Context, cmd *cobra.Command, sim *client.Client) (client.Coverage, error) {
	coverage, err := sim.CoverageOf(ctx, client.CoverageQuery{Set: o.whose.set, MVPD: o.mvpd, All: o.all})
	if err != nil {
		return coverage, callError(sim.URL(), err)
	}
	examples := "reason:entitled and fault:slow"
	if o.whose.set != client.BrokerPaths {
		examples = "session:resume and error:invalid_client"
	}
	for _, glob := range exclude(&coverage, o.exclude) {
		cmd.PrintErrf("mvpdsim: --exclude %q matches no path; their names are like %s\n", glob, examples)
	}
	return coverage, nil
}

// check is the verdict of --fail-under. It counts undecided paths as reachable, so that a search cut short cannot make it pass.
func (o *coverageOptions) check(coverage client.Coverage) error {
	if o.all && o.failUnder > 0 && coverage.LeftOut > 0 {
		return errors.New("--fail-under cannot be judged with scenarios left out: pick one that is listed, with --mvpd")
	}
	var undecided, taken int
	for _, mvpd := range coverage.MVPDs {
		for _, path := range mvpd.Paths {
			if path.Undecided {
				undecided++
				taken += int(min(path.Count, 1))
			}
		}
	}
	// Percent is rounded, and would fail 2 of 3 against 66.66.
	if float64(100*(coverage.Taken+taken)) >= o.failUnder*float64(max(1, coverage.Reachable+undecided)) {
		return nil
	}
	if undecided == 0 {
		return fmt.Errorf("coverage is %v%%, under the %v%% of --fail-under", coverage.Percent, o.failUnder)
	}
	return fmt.Errorf("counting %s, coverage is %d of %d, under the %v%% of --fail-under",
		text.Count(undecided, "undecided path"), coverage.Taken+taken, coverage.Reachable+undecided, o.failUnder)
}

func (o *coverageOptions) page(coverage client.Coverage) (page report.Page) {
	forApp := o.whose.set != client.BrokerPaths
	score := func(name string, s client.Score) {
		page.Linef("%s: %d of %s taken (%v%%)", name, s.Taken, text.Count(s.Reachable, "reachable path"), s.Percent)
	}
	takenElsewhere := 0
	for _, mvpd := range coverage.MVPDs {
		score(string(mvpd.MVPD), mvpd.Score)
		for _, path := range mvpd.Paths {
			switch {
			case path.Undecided && path.Count > 0:
				page.Linef("  undecided, but taken %s", path.ID)
			case path.Undecided:
				page.Linef("  undecided %s: %s", path.ID, path.Why)
			case path.Reachable && path.Count == 0:
				addMissed(&page, path.Path, forApp)
				takenElsewhere += int(min(path.Elsewhere, 1))
			}
		}
	}
	if len(coverage.MVPDs) != 1 {
		score("All", coverage.Score)
	}
	if forApp && coverage.Taken < coverage.Reachable {
		page.Row("--json gives the setup and the calls that take each path.")
	}
	if takenElsewhere > 0 {
		page.Linef("Sandboxes, or runs before a reset or a reload, took %s that this report misses: --all adds them up.", text.Count(takenElsewhere, "path"))
	}
	if coverage.LeftOut > 0 && o.all {
		page.Row("The process has had more MVPD ids than it keeps totals for, and the later ones are left out.")
	} else if coverage.LeftOut > 0 {
		page.Linef("The process has had %s besides: --all reports on every one.", text.Count(coverage.LeftOut, "scenario"))
	}
	return page
}

func addMissed(page *report.Page, path client.Path, forApp bool) {
	page.Linef("  missed %s", path.ID)
	if forApp {
		page.Linef("      %s", path.Description)
		return
	}
	for _, call := range path.Setup {
		page.Linef("      %s", strings.TrimSpace(call.Method+" "+call.Path+" "+string(call.Body)))
	}
	page.Linef("      %s → %s", pathQuestion(path), pathAnswer(path))
}
