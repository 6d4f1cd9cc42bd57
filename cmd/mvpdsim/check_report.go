package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
)

// reportFlags are the flags of every command that judges by rules.
type reportFlags struct {
	rules              []report.Rule
	options            report.Options
	failOn             report.Level
	list               bool
	known, junit, html string
	// document gives the report of --json. A command may replace it, to add keys of its own.
	document func(*report.Report) any
}

// checkFunc runs a check. An error with no report means that the run could not begin. A report that comes with
// an error is written, as that of a run that stopped early.
type checkFunc func(ctx context.Context, args []string, options report.Options) (*report.Report, error)

// judgeBy gives a command the shared flags, and a RunE that does all that they ask for, round one check.
func judgeBy(cmd *cobra.Command, rules []report.Rule, check checkFunc) *reportFlags {
	f, flags := &reportFlags{rules: rules, document: func(r *report.Report) any { return r.Document() }}, cmd.Flags()
	flags.StringVar((*string)(&f.failOn), "fail-on", string(report.Must), "lowest `LEVEL` of a rule whose failure fails the run: must or should")
	flags.StringSliceVar(&f.options.Only, "only", nil, "judge by this `RULE` alone, and fail if it cannot be judged; may be repeated")
	flags.StringSliceVar(&f.options.Skip, "skip", nil, "leave this `RULE` out; may be repeated")
	flags.StringVar(&f.known, "known", "", "`FILE` of the cases or rules that are expected to fail, one id a line; # starts a comment")
	flags.BoolVar(&f.list, "list", false, "list the rules, and judge nothing")
	flags.Bool("json", false, "print the report as JSON")
	flags.StringVar(&f.junit, "junit", "", "write a JUnit XML report to `FILE`")
	flags.StringVar(&f.html, "html", "", "write the report to `FILE`, as one HTML page")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return f.run(cmd, args, check) }
	return f
}

func (f *reportFlags) run(cmd *cobra.Command, args []string, check checkFunc) error {
	if err := f.complete(cmd); err != nil {
		return err
	}
	picked, err := report.Options{Only: f.options.Only, Skip: f.options.Skip}.Pick(f.rules, nil)
	if err != nil {
		return f.asUsage(err)
	}
	if f.list {
		return listRules(cmd, picked)
	}
	// This finds a file that cannot be written before a long run, and leaves no earlier run's pass in it.
	if err := f.writeFiles(&report.Report{Title: cmd.CommandPath(), Stopped: "the run did not end"}); err != nil {
		return err
	}
	result, err := f.untilInterrupted(cmd.Context(), args, check)
	if result == nil {
		return f.asUsage(err)
	}
	if err := errors.Join(f.writeFiles(result), f.print(cmd, result, err)); err != nil || result.Passed() {
		return err
	}
	return errReported
}

// untilInterrupted ends the check's context on Ctrl-C. It does not wait for a stage that takes no context, such
// as loading a scenario, for longer than it takes to end a child process.
func (f *reportFlags) untilInterrupted(ctx context.Context, args []string, check checkFunc) (*report.Report, error) {
	const grace = 1500 * time.Millisecond
	patience, giveUp := context.WithCancel(ctx)
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, func() { time.AfterFunc(grace, giveUp) })
	var result *report.Report
	var err error
	if await(patience, func() { result, err = check(ctx, args, f.options) }) != nil {
		return nil, errInterrupted
	}
	return result, err
}

// complete sets the options that are no flag's own value.
func (f *reportFlags) complete(cmd *cobra.Command) error {
	if f.failOn != report.Must && f.failOn != report.Should {
		return usageErrorf("--fail-on: %q is neither must nor should", f.failOn)
	}
	f.options.FailOnShould, f.options.Progress = f.failOn == report.Should, cmd.ErrOrStderr()
	if f.known == "" {
		return nil
	}
	data, err := readSmallFile(f.known)
	if err != nil {
		return usageErrorf("--known: %v", err)
	}
	for line := range strings.Lines(string(data)) {
		id, _, _ := strings.Cut(line, "#")
		if id = strings.TrimSpace(id); id != "" {
			f.options.Known = append(f.options.Known, id)
		}
	}
	return nil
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
		return usageErrorf("--known: %s: %v%s", f.known, err, didYouMean(unknown.Name, unknown.Names))
	}
	return usageErrorf("--%s: %v%s; --list shows them all", unknown.Option, err, didYouMean(unknown.Name, unknown.Names))
}

func listRules(cmd *cobra.Command, rules []report.Rule) error {
	var page report.Page
	for _, rule := range rules {
		page.Row(string(rule.ID), string(rule.Level), rule.Sentence)
		page.Row("", "", "Source: "+rule.Source)
	}
	return show(cmd, map[string][]report.Rule{"rules": rules}, page)
}

// print returns the error that stopped the run, if one did, unless the text has told it: a person reads it once.
func (f *reportFlags) print(cmd *cobra.Command, result *report.Report, stopped error) error {
	switch {
	case wantsJSON(cmd):
		return errors.Join(writeJSON(cmd.OutOrStdout(), f.document(result)), stopped)
	case stopped != nil && len(result.Cases) == 0:
		return stopped
	}
	return result.WriteText(cmd.OutOrStdout())
}

func (f *reportFlags) writeFiles(result *report.Report) error {
	if err := writeReportFile("--junit", f.junit, result.WriteJUnit); err != nil {
		return err
	}
	return writeReportFile("--html", f.html, result.WriteHTML)
}

// holdsOtherText reports whether a regular file is neither empty nor a report. So no input of a run is lost to its output.
func holdsOtherText(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 1<<10)) // what cannot be read is no report
	return !report.IsReport(start)
}

// writeReportFile writes the file that a flag names, if it names one. A slip such as "--junit *.yaml" overwrites nothing.
func writeReportFile(flag, path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if holdsOtherText(path) {
		return usageErrorf("%s: %s is no report, and would be overwritten: give another name, or remove the file", flag, path)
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
