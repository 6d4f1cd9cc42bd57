package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// errReported ends a command with exitFailed when its output has already said why.
var errReported error = exitStatus(exitFailed)

var errInterrupted = errors.New("interrupted before the end")

// exitStatus ends a command with that status, and says nothing. It may be joined with an error to print.
type exitStatus int

func (exitStatus) Error() string { return "" }

// usageError ends a command with exitUsage.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

func isUsage(err error) bool { return errors.As(err, new(usageError)) }

// execute runs the command line and returns its exit status. Whatever cobra refuses before a
// command's RunE begins (flags, Args, required flags) is wrong usage.
func execute(root *cobra.Command) int {
	began := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		// Cobra would check these only after this hook.
		err := cmp.Or(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		began = err == nil
		return err
	}
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(suggestFlag)
	cmd, err := root.ExecuteC()
	prefix := "mvpdsim: "
	switch {
	case err == nil:
		return exitDone
	case isUsage(err) || !began:
		root.PrintErrf("mvpdsim: %s\nUsage: %s\nRun \"%s --help\" for more.\n", text.Printable(err.Error()), cmd.UseLine(), cmd.CommandPath())
		return exitUsage
	case errors.As(err, new(scenarios.Mistakes)):
		prefix = "" // each begins with its file and line, for an editor to follow
	}
	for line := range strings.FieldsFuncSeq(err.Error(), func(r rune) bool { return r == '\n' }) {
		root.PrintErrln(prefix + text.Printable(line))
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	return exitFailed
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
	hint, nearest := "", 3
	for _, name := range slices.Sorted(slices.Values(names)) {
		distance := text.Distance([]rune(strings.ToLower(typed)), []rune(strings.ToLower(name)), nearest)
		if typed != "" && strings.HasPrefix(name, typed) {
			distance = 0
		}
		if distance < nearest {
			hint, nearest = fmt.Sprintf(" (did you mean %q?)", name), distance
		}
	}
	return hint
}

// noArguments is cobra.NoArgs, which would call the argument an unknown command.
func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return usageErrorf("%s takes no argument, and got %q", cmd.Name(), args[0])
	}
	return nil
}
