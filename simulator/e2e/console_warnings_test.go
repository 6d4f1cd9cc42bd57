//go:build ci

package e2e

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

func TestTheConsoleShowsWarnings(t *testing.T) {
	b := openTab(t)
	b.run("warnings", func(b tab) {
		b.visit(keytest.Start(b, "../../scenarios/testdata/sheets/pine.yaml").URL + "/")
		b.click("#warnings summary", "4 warnings")
		b.sees("#warnings li", "accounts.csv:7:1", `the row "Total"`)
	})
}
