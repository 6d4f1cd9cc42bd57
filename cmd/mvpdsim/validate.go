package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func newValidateCommand() *cobra.Command {
	var strict bool
	cmd := &cobra.Command{
		Use:   "validate SCENARIO...",
		Short: "List every mistake in scenarios",
		Long: `Lists every mistake as file:line:column: what is wrong, and how to mend it. Each argument is
checked on its own; the files of a folder must also have different MVPD ids, since they are
served together. Exits 1 if there is any mistake. A warning is about something that loads and may
not be what was meant; with --strict it exits 1 too.`,
		Example: `  mvpdsim validate my.yaml
  mvpdsim validate --strict providers/ other.json
  envsubst < template.yaml | mvpdsim validate -`,
		Args: someScenarios,
		RunE: func(cmd *cobra.Command, sources []string) error { return validate(cmd, sources, strict) },
	}
	cmd.Flags().BoolVar(&strict, "strict", false, "exit 1 on a warning too")
	addSourceFlags(cmd)
	return cmd
}

func validate(cmd *cobra.Command, sources []string, strict bool) error {
	var all scenarios.Mistakes
	// Scenarios that share a file share its warnings.
	warned := map[scenarios.Mistake]bool{}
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
			printWarnings(cmd, scenario.Warnings, warned)
			clashing := slices.ContainsFunc(clashes, func(m scenarios.Mistake) bool { return m.File == scenario.Source })
			if clashing || strict && len(scenario.Warnings) > 0 {
				continue
			}
			if _, err := fmt.Fprintln(cmd.OutOrStdout(), printable(okLine(scenario))); err != nil {
				return err
			}
		}
	}
	if len(all) > 0 {
		return all
	}
	if strict && len(warned) > 0 {
		return fmt.Errorf("%s, which --strict does not allow", counted(len(warned), "warning"))
	}
	return nil
}

func printWarnings(cmd *cobra.Command, warnings []scenarios.Mistake, printed map[scenarios.Mistake]bool) {
	for _, warning := range warnings {
		if !printed[warning] {
			printed[warning] = true
			warning.Message = "warning: " + warning.Message
			cmd.PrintErrln(printable(warning.String()))
		}
	}
}

func okLine(scenario *scenarios.Scenario) string {
	counts := counted(scenario.Subscribers.Len(), "subscriber")
	if len(scenario.Warnings) > 0 {
		counts += ", " + counted(len(scenario.Warnings), "warning")
	}
	return fmt.Sprintf("%s: ok (%s, %s)", scenario.Source, scenario.MVPD.ID, counts)
}
