//go:build ci

package paths_test

import (
	"slices"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func TestPathsOfAllOtherBuiltins(t *testing.T) {
	testBuiltins(t, slices.DeleteFunc(scenarios.Builtins(), func(name string) bool { return slices.Contains(everydayBuiltins(), name) }))
}
