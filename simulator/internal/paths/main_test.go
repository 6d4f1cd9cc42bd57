package paths_test

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

func TestMain(m *testing.M) { testkit.RunOverlapping(m) }
