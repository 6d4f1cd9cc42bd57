package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "mvpdsim [SCENARIO...]",
		Short: "A fake pay-TV provider (MVPD) and broker, for tests",
		Long: `mvpdsim is a fake pay-TV provider (MVPD), and a broker in front of it. It is a test tool,
and must never guard real content. With no command it serves, as "mvpdsim serve" does.

A SCENARIO is a YAML or JSON file, a folder of them, - for standard input, or the name of a
built-in scenario. Exit status: 0 done, 1 invalid input or failed check, 2 wrong usage.`,
		Example: `  mvpdsim                                 # serve the built-in scenario "default"
  mvpdsim scenarios minimal > my.yaml     # start a scenario of your own
  mvpdsim my.yaml                         # serve it, and its edits as you save them
  mvpdsim decide my.yaml --subscriber bob --resource NewsNow`,
		Args:    scenariosNotCommand,
		RunE:    serve,
		Version: versionLine(),
	}
	root.SetVersionTemplate("{{.Version}}\n")
	addServeFlags(root)
	root.AddCommand(
		newServeCommand(),
		newValidateCommand(),
		newDecideCommand(),
		newSubscribersCommand(),
		newScenariosCommand(),
		newSchemaCommand(),
		newPathsCommand(),
		newCoverageCommand(),
		newRunCommand(),
		newCheckCommand(),
		newAuditCommand(),
		newExecCommand(),
		newTokenCommand(),
		newHealthCommand(),
		newVersionCommand(),
	)
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Args = func(_ *cobra.Command, topic []string) error { return knownSubcommand(root, topic) }
	return root
}

// knownSubcommand refuses a first argument that names no command below parent.
func knownSubcommand(parent *cobra.Command, args []string) error {
	if names := commandNames(parent); len(args) > 0 && !slices.Contains(names, args[0]) {
		return usageErrorf("unknown command %q%s", args[0], didYouMean(args[0], names))
	}
	return nil
}

// scenariosNotCommand distinguishes scenario arguments, as in "mvpdsim my.yaml", from a misspelt command.
func scenariosNotCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	first, known := args[0], scenarios.Builtins()
	if exists(first) || first == standardInput || strings.ContainsAny(first, `./\`) || slices.Contains(known, first) {
		return nil
	}
	return usageErrorf("unknown command or scenario %q%s", first, didYouMean(first, append(commandNames(root), known...)))
}

func commandNames(parent *cobra.Command) (names []string) {
	for _, command := range parent.Commands() {
		if !command.Hidden {
			names = append(names, command.Name())
		}
	}
	return names
}
