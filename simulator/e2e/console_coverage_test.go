//go:build ci

package e2e

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

func TestCoverageForAnApp(t *testing.T) {
	openTab(t).run("coverage", func(b tab) {
		const denial = "error:authorization_denied_by_parental_controls"
		sim := keytest.Start(b, markedScenario)
		b.visit(sim.URL + "/#/coverage")
		b.enter("[name=for]", "app")
		b.click(".paths tr", "Missed", denial)
		b.sees(".command", "/o/client/register", "/decisions/authorize/Marked")
		b.seesNo(".paths tr", "error:too_many_resources")
		retryDenial(b, sim)
		b.sees(".paths tr", "Taken", denial, "4")
		b.madeNoMarkup()

		testkit.Must(b, sim.Client.Reset(b.Context()))
		b.sees(".card", "0%0 of ", "took 1 of the missed paths")
		b.enter("[name=all]", "true")
		b.sees(".paths tr", "Taken", denial, "4")
		b.enter("[name=for]", "errors")
		b.sees(".paths tr", "Missed", "error:too_many_resources")
	})
}
