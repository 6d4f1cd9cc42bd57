package simulator

import (
	"sync"

	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
)

var pathControlRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/_sim/coverage", methods{"GET": sim(control.PathListing(control.GetCoverage))}},
		route{"/_sim/mvpds/{id}/paths", methods{"GET": sim(control.PathListing(control.ListPaths))}},
	)
})
