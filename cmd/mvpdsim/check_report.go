package main

import (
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

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
)

// reportFlags are the flags of every command that judges by rules.
type reportFlags struct {
	rules       []report.Rule
	failOn      report.Level
	only, skip  []string
	list, json  bool
	junit, html string
	// printJSON writes the report of --json. A command may replace it, to add keys of its own.
	printJSON func(io.Writer, report.Document) error
}

// addReportFlags gives a command the shared flags. Its RunE then calls [reportFlags.judge].
func addReportFlags(cmd *cobra.Command, rules []report.Rule) *reportFlags {
	f, flags := &reportFlags{rules: rules, printJSON: writeJSON[report.Document]}, cmd.Flags()
	flags.StringVar((*string)(&f.failOn), "fail-on", string(report.Must), "lowest `LEVEL` of a rule whose failure fails the run: must or should")
	flags.StringSliceVar(&f.only, "only", nil, "judge by this `RULE` alone; may be repeated")
	flags.StringSliceVar(&f.skip, "skip", nil, "leave this `RULE` out; may be repeated")
	flags.BoolVar(&f.list, "list", false, "list the rules, and judge nothing")
	flags.BoolVar(&f.json, "json", false, "print the report as JSON")
	flags.StringVar(&f.junit, "junit", "", "write a JUnit XML report to `FILE`")
	flags.StringVar(&f.html, "html", "", "write the report to `FILE`, as one HTML page")
	return f
}

// judgeFunc judges by the picked rules, and calls progress as each case ends. An error with no report means
// that the run could not begin. A report that comes with an error is written, as that of a run that stopped early.
type judgeFunc func(ctx context.Context, picked report.Selection, progress func(report.Case)) (*report.Report, error)

// judge does all that the shared flags ask for, round one run. With --list, run is not called.
func (f *reportFlags) judge(cmd *cobra.Command, run judgeFunc) error {
	picked, err := f.selection()
	if err != nil {
		return err
	}
	if f.list {
		return f.writeRules(cmd.OutOrStdout(), picked.Pick(f.rules))
	}
	// This finds a file that cannot be written before a long run, and leaves no earlier run's pass in it.
	if err := f.writeFiles(&report.Report{Title: cmd.CommandPath(), Stopped: "the run did not end"}); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	sofar := report.Report{FailOn: f.failOn}
	result, err := run(ctx, picked, func(c report.Case) { cmd.PrintErrln(sofar.ProgressLine(c)) })
	if err != nil && ctx.Err() != nil {
		err = errors.New("interrupted before the end")
	}
	if result == nil {
		return err
	}
	result.FailOn = f.failOn
	if err != nil {
		result.Stopped = err.Error()
	}
	if err := errors.Join(f.writeFiles(result), f.print(cmd, result, err)); err != nil {
		return err
	}
	if !result.Passed() {
		return errReported
	}
	return nil
}

func (f *reportFlags) selection() (picked report.Selection, err error) {
	if f.failOn != report.Must && f.failOn != report.Should {
		return picked, usageErrorf("--fail-on: %q is neither must nor should", f.failOn)
	}
	picked.Only, err = f.ruleIDs("--only", f.only)
	if err != nil {
		return picked, err
	}
	picked.Skip, err = f.ruleIDs("--skip", f.skip)
	if err == nil && len(picked.Pick(f.rules)) == 0 {
		err = usageErrorf("--skip leaves no rule to judge by: it names every rule that is picked")
	}
	return picked, err
}

func (f *reportFlags) ruleIDs(flag string, names []string) (ids []report.RuleID, err error) {
	var known []string
	for _, rule := range f.rules {
		known = append(known, string(rule.ID))
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, usageErrorf("%s: unknown rule %q%s; --list shows them all", flag, name, didYouMean(name, known))
		}
		ids = append(ids, report.RuleID(name))
	}
	return ids, nil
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
	case len(result.Cases) > 0:
		cmd.PrintErrln() // sets the report apart from the progress
	case stopped != nil:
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

// writeReportFile writes the file that a flag names, if it names one.
func writeReportFile(flag, path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	// In "--junit *.yaml" the first scenario would be overwritten.
	if slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(path))) {
		return usageErrorf("%s: %s is named like a scenario, and would be overwritten: give the report's name, such as report.xml", flag, printable(path))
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
