package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func newValidateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate SCENARIO...",
		Short: "List every mistake in scenarios",
		Long: `Lists every mistake as file:line:column: what is wrong, and how to mend it. Each argument is
checked on its own; the files of a folder must also have different MVPD ids, since they are
served together. Exits 1 if there is any mistake.`,
		Example: `  mvpdsim validate my.yaml
  mvpdsim validate providers/ other.json
  envsubst < template.yaml | mvpdsim validate -`,
		Args: someScenarios,
		RunE: validate,
	}
	cmd.Flags().Bool("strict", false, "changes nothing: all that is doubtful is a mistake")
	cobra.CheckErr(cmd.Flags().MarkHidden("strict"))
	addSourceFlags(cmd)
	return cmd
}

func validate(cmd *cobra.Command, sources []string) error {
	var all scenarios.Mistakes
	for i, source := range sources {
		if slices.Index(sources, source) < i {
			continue
		}
		loaded, err := loadScenarios(cmd, source)
		mistakes, invalid := errors.AsType[scenarios.Mistakes](err)
		if err != nil && !invalid {
			return err
		}
		clashes, _ := errors.AsType[scenarios.Mistakes](scenarios.Distinct(loaded))
		all = slices.Concat(all, mistakes, clashes)
		for _, scenario := range loaded {
			if slices.ContainsFunc(clashes, func(m scenarios.Mistake) bool { return m.File == scenario.Source }) {
				continue
			}
			line := fmt.Sprintf("%s: ok (%s, %s)", scenario.Source, scenario.MVPD.ID, counted(scenario.Subscribers.Len(), "subscriber"))
			if _, err := fmt.Fprintln(cmd.OutOrStdout(), printable(line)); err != nil {
				return err
			}
		}
	}
	if len(all) > 0 {
		return all
	}
	return nil
}
