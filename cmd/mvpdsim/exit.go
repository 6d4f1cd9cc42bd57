package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// errReported ends a command with exitFailed when its output has already said why.
var errReported = errors.New("failed")

// exitStatus ends a command with that status, and says nothing. It may be joined with an error to print.
type exitStatus int

func (exitStatus) Error() string { return "" }

// usageError ends a command with exitUsage.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// execute runs the command line and returns its exit status. Whatever cobra refuses before a
// command's RunE begins (flags, Args, required flags) is wrong usage.
func execute(root *cobra.Command) int {
	began := false
	noteBeginning(root, &began)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(suggestFlag)
	cmd, err := root.ExecuteC()
	_, usage := errors.AsType[usageError](err)
	mistakes, placed := errors.AsType[scenarios.Mistakes](err)
	switch {
	case err == nil:
		return exitDone
	case usage || !began:
		root.PrintErrf("mvpdsim: %s\nUsage: %s\nRun \"%s --help\" for more.\n", printable(err.Error()), cmd.UseLine(), cmd.CommandPath())
		return exitUsage
	case placed:
		for _, mistake := range mistakes {
			root.PrintErrln(printable(mistake.String()))
		}
	case !errors.Is(err, errReported):
		for line := range strings.SplitSeq(err.Error(), "\n") {
			if line != "" {
				root.PrintErrln("mvpdsim:", printable(line))
			}
		}
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	return exitFailed
}

func noteBeginning(cmd *cobra.Command, began *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*began = true
			return run(cmd, args)
		}
	}
	for _, child := range cmd.Commands() {
		noteBeginning(child, began)
	}
}

func suggestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	// A misspelt command reaches the root, which does not know that command's flags.
	if !cmd.HasParent() {
		if misspelt := scenariosNotCommand(cmd, cmd.Flags().Args()); misspelt != nil {
			return misspelt
		}
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
	typed := unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		typed, _, _ = strings.Cut(letters, "=")
	}
	if flag, value := ourFlagFor(typed); cmd.Flags().Lookup(flag) != nil {
		return fmt.Errorf("%w (use --%s %s)", err, flag, value)
	}
	return fmt.Errorf("%w%s", err, didYouMean("--"+typed, names))
}

// ourFlagFor translates a flag that people bring from other tools.
func ourFlagFor(typed string) (flag, value string) {
	switch typed {
	case "p", "port", "host", "addr", "address", "bind":
		return "listen", "HOST:PORT"
	case "json", "csv":
		return "format", typed
	}
	return "", ""
}

// didYouMean returns the end of a message that suggests the name nearest to a misspelling, or "" when none is near.
func didYouMean(typed string, names []string) string {
	// Cobra's edit distance is to be had only through its commands.
	parent := &cobra.Command{}
	for _, name := range slices.Sorted(slices.Values(names)) {
		parent.AddCommand(&cobra.Command{Use: name, Run: func(*cobra.Command, []string) {}})
	}
	for parent.SuggestionsMinimumDistance = range 3 {
		if near := parent.SuggestionsFor(typed); len(near) > 0 && typed != "" {
			return fmt.Sprintf(" (did you mean %q?)", near[0])
		}
	}
	return ""
}

// noArguments is cobra.NoArgs, which would call the argument an unknown command.
func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return usageErrorf("%s takes no argument, and got %q", cmd.Name(), args[0])
	}
	return nil
}
