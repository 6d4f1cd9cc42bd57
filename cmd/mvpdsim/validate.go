package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/text"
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
	addSettings(cmd, keySeed)
	return cmd
}

func validate(cmd *cobra.Command, sources []string) error {
	var distinct []string
	for _, source := range sources {
		if !slices.Contains(distinct, source) {
			distinct = append(distinct, source)
		}
	}
	return loadEach(cmd, distinct, func(_ string, valid []*scenarios.Scenario, mistakes error) error {
		clashing := scenarios.Distinct(valid)
		clashes, _ := errors.AsType[scenarios.Mistakes](clashing)
		var page report.Page
		for _, scenario := range valid {
			if !slices.ContainsFunc(clashes, func(m scenarios.Mistake) bool { return m.File == scenario.Source }) {
				page.Linef("%s: ok (%s, %s)", scenario.Source, scenario.MVPD.ID, text.Count(scenario.Subscribers.Len(), "subscriber"))
			}
		}
		return errors.Join(mistakes, clashing, page.Print(cmd.OutOrStdout()))
	})
}
