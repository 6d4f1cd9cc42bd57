package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

type coverageOptions struct {
	mvpd      scenarios.MVPDID
	failUnder float64
	json      bool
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
	cmd.Flags().BoolVar(&options.json, "json", false, "print JSON, with each request and its setup")
	cmd.Flags().BoolVar(&options.all, "all", false, "add up everything since the process started: all sandboxes, deleted ones too, and what came before a reset")
	addClientFlags(cmd)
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
}

func (o *coverageOptions) run(cmd *cobra.Command, _ []string) error {
	if err := o.validate(); err != nil {
		return err
	}
	sim, err := newClient(cmd)
	if err != nil {
		return err
	}
	coverage, err := o.fetch(cmd.Context(), cmd, sim)
	if err != nil {
		return err
	}
	write := o.write
	if o.json {
		write = writeJSON[client.Coverage]
	}
	if err := write(cmd.OutOrStdout(), coverage); err != nil {
		return err
	}
	return o.check(coverage)
}

func (o *coverageOptions) validate() error {
	if valid := o.failUnder >= 0 && o.failUnder <= 100; !valid {
		return usageErrorf("--fail-under: %v is not a percentage from 0 to 100", o.failUnder)
	}
	_, err := o.whose.set()
	return err
}

// fetch returns the coverage without the excluded paths.
func (o *coverageOptions) fetch(ctx context.Context, cmd *cobra.Command, sim *client.Client) (client.Coverage, error) {
	set, err := o.whose.set()
	if err != nil {
		return client.Coverage{}, err
	}
	coverage, err := sim.CoverageOf(ctx, client.CoverageQuery{Set: set, MVPD: o.mvpd, All: o.all})
	if err != nil {
		return coverage, callError(sim.URL(), err)
	}
	coverage, unused := withoutPaths(coverage, o.exclude)
	examples := "reason:entitled and fault:slow"
	if set != client.BrokerPaths {
		examples = "session:resume and error:invalid_client"
	}
	for _, glob := range unused {
		cmd.PrintErrf("mvpdsim: --exclude %q matches no path; their names are like %s\n", glob, examples)
	}
	return coverage, nil
}

// check is the verdict of --fail-under.
func (o *coverageOptions) check(coverage client.Coverage) error {
	if o.all && o.failUnder > 0 && coverage.LeftOut > 0 {
		return errors.New("--fail-under cannot be judged with scenarios left out: pick one that is listed, with --mvpd")
	}
	return checkThreshold(coverage, o.failUnder)
}

// checkThreshold counts undecided paths as reachable, so that a search cut short cannot make the check pass.
func checkThreshold(coverage client.Coverage, percent float64) error {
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
	if float64(100*(coverage.Taken+taken)) >= percent*float64(max(1, coverage.Reachable+undecided)) {
		return nil
	}
	if undecided == 0 {
		return fmt.Errorf("coverage is %v%%, under the %v%% of --fail-under", coverage.Percent, percent)
	}
	return fmt.Errorf("counting %s, coverage is %d of %d, under the %v%% of --fail-under",
		counted(undecided, "undecided path"), coverage.Taken+taken, coverage.Reachable+undecided, percent)
}

func (o *coverageOptions) write(w io.Writer, coverage client.Coverage) error {
	forApp := o.whose.whom == "app"
	var text strings.Builder
	line := func(format string, args ...any) { text.WriteString(printable(fmt.Sprintf(format, args...)) + "\n") }
	score := func(name string, s client.Score) {
		line("%s: %d of %s taken (%v%%)", name, s.Taken, counted(s.Reachable, "reachable path"), s.Percent)
	}
	for _, mvpd := range coverage.MVPDs {
		score(string(mvpd.MVPD), mvpd.Score)
		for _, path := range mvpd.Paths {
			switch {
			case path.Undecided && path.Count > 0:
				line("  undecided, but taken %s", path.ID)
			case path.Undecided:
				line("  undecided %s: %s", path.ID, path.Why)
			case path.Reachable && path.Count == 0 && forApp:
				line("  missed %s", path.ID)
				line("      %s", path.Description)
			case path.Reachable && path.Count == 0:
				line("  missed %s", path.ID)
				for _, call := range path.Setup {
					line("      %s", strings.TrimSpace(call.Method+" "+call.Path+" "+string(call.Body)))
				}
				line("      %s → %s", pathQuestion(path.Path), pathAnswer(path.Path))
			}
		}
	}
	if len(coverage.MVPDs) != 1 {
		score("All", coverage.Score)
	}
	if forApp && coverage.Taken < coverage.Reachable {
		line("--json gives the setup and the calls that take each path.")
	}
	if missed := takenElsewhere(coverage); missed > 0 {
		line("Sandboxes, or runs before a reset or a reload, took %s that this report misses: --all adds them up.", counted(missed, "path"))
	}
	if coverage.LeftOut > 0 && o.all {
		line("The process has had more MVPD ids than it keeps totals for, and the later ones are left out.")
	} else if coverage.LeftOut > 0 {
		line("The process has had %s besides: --all reports on every one.", counted(coverage.LeftOut, "scenario"))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// takenElsewhere counts the missed paths that --all would show as taken.
func takenElsewhere(coverage client.Coverage) (missed int) {
	for _, mvpd := range coverage.MVPDs {
		for i := range mvpd.Paths {
			if path := &mvpd.Paths[i]; path.Reachable && path.Count == 0 && path.Elsewhere > 0 {
				missed++
			}
		}
	}
	return missed
}
