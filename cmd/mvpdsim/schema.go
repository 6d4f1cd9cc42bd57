package main

import (
	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the scenario format's JSON Schema",
		Long: `Prints the JSON Schema of scenario files, for an editor's completion and checks. Editors that use
the YAML language server find it through a first line such as

  # yaml-language-server: $schema=scenario.schema.json`,
		Example: "  mvpdsim schema > scenario.schema.json",
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := cmd.OutOrStdout().Write(scenarios.Schema())
			return err
		},
	}
}
