package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
)

// reportFlags are the flags of every command that judges by rules.
type reportFlags struct {
	rules              []report.Rule
	failOn             report.Level
	only, skip         []string
	list, json         bool
	known, junit, html string
	// printJSON writes the report of --json. A command may replace it, to add keys of its own.
	printJSON func(io.Writer, report.Document) error
}

// addReportFlags gives a command the shared flags. Its RunE then calls [reportFlags.run].
func addReportFlags(cmd *cobra.Command, rules []report.Rule) *reportFlags {
	f, flags := &reportFlags{rules: rules, printJSON: writeJSON[report.Document]}, cmd.Flags()
	flags.StringVar((*string)(&f.failOn), "fail-on", string(report.Must), "lowest `LEVEL` of a rule whose failure fails the run: must or should")
	flags.StringSliceVar(&f.only, "only", nil, "judge by this `RULE` alone, and fail if it cannot be judged; may be repeated")
	flags.StringSliceVar(&f.skip, "skip", nil, "leave this `RULE` out; may be repeated")
	flags.StringVar(&f.known, "known", "", "`FILE` of the cases or rules that are expected to fail, one id a line; # starts a comment")
	flags.BoolVar(&f.list, "list", false, "list the rules, and judge nothing")
	flags.BoolVar(&f.json, "json", false, "print the report as JSON")
	flags.StringVar(&f.junit, "junit", "", "write a JUnit XML report to `FILE`")
	flags.StringVar(&f.html, "html", "", "write the report to `FILE`, as one HTML page")
	return f
}

// checkFunc runs a check. An error with no report means that the run could not begin. A report that comes with
// an error is written, as that of a run that stopped early.
type checkFunc func(context.Context, report.Options) (*report.Report, error)

// run does all that the shared flags ask for, round one check. With --list, check is not called.
func (f *reportFlags) run(cmd *cobra.Command, check checkFunc) error {
	options, err := f.options(cmd)
	if err != nil {
		return err
	}
	picked, err := report.Options{Only: f.only, Skip: f.skip}.Pick(f.rules, nil)
	if err != nil {
		return f.asUsage(err)
	}
	if f.list {
		return f.writeRules(cmd.OutOrStdout(), picked)
	}
	if err := f.voidEarlierReports(cmd); err != nil {
		return err
	}
	result, err := untilInterrupted(cmd.Context(), options, check)
	if result == nil {
		return f.asUsage(err)
	}
	if err := errors.Join(f.writeFiles(result), f.print(cmd, result, err)); err != nil {
		return err
	}
	if !result.Passed() {
		return errReported
	}
	return nil
}

// untilInterrupted ends the check's context on Ctrl-C. It does not wait for a stage that takes no context, such
// as loading a scenario, for longer than it takes to end a child process.
func untilInterrupted(ctx context.Context, options report.Options, check checkFunc) (*report.Report, error) {
	const grace = 1500 * time.Millisecond
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	var result *report.Report
	ended := make(chan error, 1)
	go func() {
		var err error
		result, err = check(ctx, options)
		ended <- err
	}()
	givenUp := make(chan struct{})
	context.AfterFunc(ctx, func() { time.AfterFunc(grace, func() { close(givenUp) }) })
	select {
	case err := <-ended:
		return result, err
	case <-givenUp:
		return nil, errors.New("interrupted before the end")
	}
}

func (f *reportFlags) options(cmd *cobra.Command) (report.Options, error) {
	options := report.Options{Only: f.only, Skip: f.skip, FailOnShould: f.failOn == report.Should, Progress: cmd.ErrOrStderr()}
	if f.failOn != report.Must && f.failOn != report.Should {
		return options, usageErrorf("--fail-on: %q is neither must nor should", f.failOn)
	}
	if f.known == "" {
		return options, nil
	}
	data, err := readSmallFile(f.known)
	if err != nil {
		return options, usageErrorf("--known: %v", err)
	}
	for line := range strings.Lines(string(data)) {
		id, _, _ := strings.Cut(line, "#")
		if id = strings.TrimSpace(id); id != "" {
			options.Known = append(options.Known, id)
		}
	}
	return options, nil
}

// asUsage makes wrong options a mistake of usage. Other errors stay as they are.
func (f *reportFlags) asUsage(err error) error {
	unknown, isUnknown := errors.AsType[*report.UnknownNameError](err)
	switch {
	case errors.Is(err, report.ErrNoRule):
		return usageErrorf("--skip: %v", err)
	case !isUnknown:
		return err
	case unknown.Option == "known":
		return usageErrorf("--known: %s: %v%s", printable(f.known), err, didYouMean(unknown.Name, unknown.Names))
	}
	return usageErrorf("--%s: %v%s; --list shows them all", unknown.Option, err, didYouMean(unknown.Name, unknown.Names))
}

func (f *reportFlags) writeRules(w io.Writer, rules []report.Rule) error {
	if f.json {
		return writeJSON(w, map[string][]report.Rule{"rules": rules})
	}
	return report.WriteRules(w, rules)
}

// print returns the error that stopped the run, if one did, unless the text has told it: a person reads it once.
func (f *reportFlags) print(cmd *cobra.Command, result *report.Report, stopped error) error {
	switch {
	case f.json:
		return errors.Join(f.printJSON(cmd.OutOrStdout(), result.Document()), stopped)
	case stopped != nil && len(result.Cases) == 0:
		return stopped
	}
	return result.WriteText(cmd.OutOrStdout())
}

// voidEarlierReports finds a file that cannot be written before a long run, and leaves no earlier run's pass in
// it. Any other file stays as it is for now: the run may yet read it.
func (f *reportFlags) voidEarlierReports(cmd *cobra.Command) error {
	void := *f
	for flag, path := range map[string]*string{"--junit": &void.junit, "--html": &void.html} {
		if held := contentOf(*path); len(held) > 0 && !report.IsReport(held) {
			if err := refuseOtherFile(flag, *path); err != nil {
				return err
			}
			*path = ""
		}
	}
	return void.writeFiles(&report.Report{Title: cmd.CommandPath(), Stopped: "the run did not end"})
}

func (f *reportFlags) writeFiles(result *report.Report) error {
	if err := writeReportFile("--junit", f.junit, result.WriteJUnit); err != nil {
		return err
	}
	return writeReportFile("--html", f.html, result.WriteHTML)
}

// contentOf returns the start of a regular file, or nil.
func contentOf(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 1<<10)) // writing the report tells of a file that is broken
	return start
}

// refuseOtherFile keeps a slip such as "--junit *.yaml" from overwriting a user's file.
func refuseOtherFile(flag, path string) error {
	held := contentOf(path)
	if len(held) == 0 || report.IsReport(held) || slices.Contains([]string{".xml", ".html", ".htm"}, strings.ToLower(filepath.Ext(path))) {
		return nil
	}
	return usageErrorf("%s: %s is no report, and would be overwritten: give another name, such as report.xml", flag, printable(path))
}

// writeReportFile writes the file that a flag names, if it names one.
func writeReportFile(flag, path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if err := cmp.Or(refuseInput(flag, path), refuseOtherFile(flag, path)); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err == nil {
		err = errors.Join(write(file), file.Close())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", flag, err)
	}
	return nil
}
