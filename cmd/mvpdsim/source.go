package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const standardInput = "-"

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

// loadEach loads SCENARIO arguments, and gives use the valid scenarios of each, of which a folder may hold several, and
// the mistakes of the others. It goes on after an error of use, and returns them all. The command must have --seed.
func loadEach(cmd *cobra.Command, sources []string, use func(source string, valid []*scenarios.Scenario, mistakes error) error) (err error) {
	settings := readSettings(cmd)
	loader := scenarios.Loader{Seed: settings.seed()}
	if settings.err != nil {
		return settings.err
	}
	load := func(path string) (*scenarios.Scenario, error) {
		if path == standardInput {
			return loader.Read("stdin", cmd.InOrStdin())
		}
		return loader.Load(path)
	}
	for _, source := range sources {
		var valid []*scenarios.Scenario
		paths, mistakes := scenarios.Expand(source)
		for _, path := range paths {
			if scenario, err := load(path); err != nil {
				mistakes = errors.Join(mistakes, err)
			} else {
				valid = append(valid, scenario)
			}
		}
		err = errors.Join(err, use(source, valid, mistakes))
	}
	return err
}

// loadOne is for a command that works on exactly one scenario.
func loadOne(cmd *cobra.Command, args []string) (scenario *scenarios.Scenario, err error) {
	err = loadEach(cmd, args, func(source string, valid []*scenarios.Scenario, mistakes error) error {
		if mistakes != nil {
			return mistakes
		}
		if len(valid) > 1 {
			return usageErrorf("%s holds %d scenarios: name one file, such as %s", source, len(valid), valid[0].Source)
		}
		scenario = valid[0]
		return nil
	})
	return scenario, err
}
