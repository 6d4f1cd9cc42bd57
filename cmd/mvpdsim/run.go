package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/script"
)

type runOptions struct {
	sandbox, junit string
	step, wire     bool
	pace           time.Duration
}

func newRunCommand() *cobra.Command {
	var options runOptions
	cmd := &cobra.Command{
		Use:   "run SCENARIO...",
		Short: "Play scenarios' scripts, and check what they expect",
		Long: `Plays each scenario's script over HTTP and tells it as a story. A failed expectation is shown
with its file and line, and makes the exit status 1.

Each script gets a simulator of its own. With --url it is played on a running one, where the
console and the journal show it: the scenario replaces any of its id there, unless --sandbox
is given, and the clock stands still until the script ends. With the URL from MVPDSIM_URL or
--config, it is played in a sandbox of its own there, which is then removed.

In a folder, files without a script are left out. NO_COLOR turns colour off.`,
		Example: `  mvpdsim run demo-upgrade
  mvpdsim run demo-outage --url http://127.0.0.1:8080 --step
  mvpdsim run providers/ --junit report.xml`,
		Args: someScenarios,
		RunE: options.run,
	}
	addSettings(cmd, keySeed)
	addSettings(cmd, clientSettings...)
	flags := cmd.Flags()
	flags.Lookup(string(keyURL)).Usage = "base `URL` of a running simulator to play on (default: one of the script's own)"
	flags.StringVar(&options.sandbox, "sandbox", "", "with --url: play in a fresh sandbox of this `NAME`")
	flags.BoolVar(&options.step, "step", false, "wait for a key between steps")
	flags.DurationVar(&options.pace, "pace", 0, "wait this `TIME` between steps, such as 2s")
	flags.BoolVar(&options.wire, "wire", false, "show the HTTP messages")
	flags.StringVar(&options.junit, "junit", "", "write a JUnit XML report to `FILE`")
	cmd.MarkFlagsMutuallyExclusive("step", "pace")
	return cmd
}

func (o *runOptions) run(cmd *cobra.Command, sources []string) error {
	player, err := o.player(cmd, sources)
	if err != nil {
		return err
	}
	all, err := loadScripted(cmd, sources)
	if err != nil {
		return err
	}
	// Fail before a long play, and not after it, if the report cannot be written.
	if err := o.writeReport(nil); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	reports, err := playAll(ctx, player, all)
	if errors.Is(err, context.Canceled) {
		err = errInterrupted
	}
	return errors.Join(o.writeReport(reports), summarize(cmd, reports), err)
}

func (o *runOptions) player(cmd *cobra.Command, sources []string) (script.Player, error) {
	settings, out := readSettings(cmd), cmd.OutOrStdout()
	player := script.Player{
		URL: settings.baseURL(keyURL), Sandbox: o.sandbox, Story: out, Wire: o.wire,
		// A variable is no request to replace what others may be using.
		OwnSandbox: !cmd.Flags().Changed(string(keyURL)),
		Color:      isTerminal(out) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb",
	}
	if player.URL != "" {
		_, transport := settings.remote()
		player.TLS, player.AdminToken = transport.TLSClientConfig, settings.adminToken()
	}
	if settings.err != nil {
		return player, settings.err
	}
	if o.sandbox != "" && player.URL == "" {
		return player, usageErrorf("--sandbox names a part of a running simulator: give --url too")
	}
	var err error
	player.Pause, err = o.pause(cmd, sources)
	return player, err
}

// loadScripted skips a folder's files that have no script. An argument that yields no script at all is an error.
func loadScripted(cmd *cobra.Command, sources []string) (all []*scenarios.Scenario, err error) {
	err = loadEach(cmd, sources, func(source string, valid []*scenarios.Scenario, mistakes error) error {
		before := len(all)
		for _, scenario := range valid {
			if len(scenario.Script) > 0 {
				all = append(all, scenario)
			} else if len(valid) > 1 {
				cmd.PrintErrln("mvpdsim:", text.Printable(scenario.Source), "has no script, and is left out")
			}
		}
		if len(all) == before && mistakes == nil {
			return scenarios.Mistakes{{File: source, Message: script.ErrNoScript.Error()}}
		}
		return mistakes
	})
	return all, err
}

// playAll goes on after a failed expectation, and stops at a script that cannot be played.
func playAll(ctx context.Context, player script.Player, all []*scenarios.Scenario) (reports []script.Report, err error) {
	for i, scenario := range all {
		if i > 0 {
			fmt.Fprintln(player.Story) // a closed output fails the play that follows
		}
		if i > 0 && player.Pause != nil {
			if err := player.Pause(ctx); err != nil {
				return reports, err
			}
		}
		report, err := player.Play(ctx, scenario)
		reports = append(reports, report)
		if err != nil {
			return reports, err
		}
	}
	return reports, nil
}

func (o *runOptions) writeReport(reports []script.Report) error {
	return writeReportFile("--junit", o.junit, func(w io.Writer) error { return script.WriteJUnit(w, reports...) })
}

// summarize repeats the failed expectations on standard error, where a long story does not bury them.
func summarize(cmd *cobra.Command, reports []script.Report) error {
	failed := 0
	for _, report := range reports {
		for _, mismatch := range report.Mismatches {
			cmd.PrintErrln(mismatch)
			failed++
		}
	}
	if failed > 0 {
		return fmt.Errorf("%s failed", text.Count(failed, "expectation"))
	}
	return nil
}
