package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const standardInput = "-"

// addSourceFlags declares the settings that loadScenarios reads.
func addSourceFlags(cmd *cobra.Command) {
	addSettings(cmd, keySeed)
}

// oneScenario is the Args of a command that takes one SCENARIO.
func oneScenario(cmd *cobra.Command, args []string) error {
	if len(args) > 1 {
		return usageErrorf("%s takes one scenario, and got %d arguments", cmd.Name(), len(args))
	}
	return someScenarios(cmd, args)
}

// someScenarios is the Args of a command that takes SCENARIO...
func someScenarios(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return usageErrorf(`%s needs a scenario: a file, a folder, - for standard input, or a built-in one such as "default"`, cmd.Name())
	}
	return nil
}

// loadScenarios loads one SCENARIO argument, which as a folder may hold several. Beside the
// [scenarios.Mistakes] of some files, it returns the scenarios of the others.
func loadScenarios(cmd *cobra.Command, source string) ([]*scenarios.Scenario, error) {
	settings := readSettings(cmd)
	loader := scenarios.Loader{Seed: settings.seed(), OnRead: noteInput}
	if err := settings.err(); err != nil {
		return nil, err
	}
	if source == standardInput {
		scenario, err := loader.Read("stdin", cmd.InOrStdin())
		if err != nil {
			return nil, err
		}
		return []*scenarios.Scenario{scenario}, nil
	}
	paths, err := scenarios.Expand(source)
	if err != nil {
		return nil, err
	}
	var loaded []*scenarios.Scenario
	var mistakes scenarios.Mistakes
	for _, path := range paths {
		scenario, err := loader.Load(path)
		if more, invalid := errors.AsType[scenarios.Mistakes](err); invalid {
			mistakes = append(mistakes, more...)
		} else {
			loaded = append(loaded, scenario)
		}
	}
	if mistakes != nil {
		return loaded, mistakes
	}
	return loaded, nil
}

// loadScenario is loadScenarios for a command that works on exactly one.
func loadScenario(cmd *cobra.Command, source string) (*scenarios.Scenario, error) {
	loaded, err := loadScenarios(cmd, source)
	if err != nil {
		return nil, err
	}
	if len(loaded) > 1 {
		return nil, usageErrorf("%s holds %d scenarios: name one file, such as %s", source, len(loaded), loaded[0].Source)
	}
	return loaded[0], nil
}
