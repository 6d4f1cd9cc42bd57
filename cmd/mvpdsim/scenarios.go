package main

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

func newScenariosCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "scenarios [NAME]",
		Short: "List the built-in scenarios, or print one",
		Long:  "Lists the built-in scenarios. With a name, prints that one with its comments, to start your own from.",
		Example: `  mvpdsim scenarios
  mvpdsim scenarios minimal > my.yaml`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: scenarios.Builtins(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listBuiltins(cmd.OutOrStdout())
			}
			text, found := scenarios.Builtin(args[0])
			if names := scenarios.Builtins(); !found {
				return fmt.Errorf("unknown built-in scenario %q%s; there are %s", args[0], didYouMean(args[0], names), strings.Join(names, ", "))
			}
			_, err := cmd.OutOrStdout().Write(text)
			return err
		},
	}
}

func listBuiltins(w io.Writer) error {
	var page report.Page
	page.Row("NAME", "MVPD", "DESCRIPTION")
	for _, name := range scenarios.Builtins() {
		// Loading by name would prefer a file of that name.
		text, _ := scenarios.Builtin(name)
		scenario, err := scenarios.Loader{}.Read(name, bytes.NewReader(text))
		if err != nil {
			return err
		}
		page.Row(name, string(scenario.MVPD.ID), scenario.Description)
	}
	return page.Print(w)
}
