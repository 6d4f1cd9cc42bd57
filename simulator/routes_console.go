package simulator

import (
	"sync"

	"github.com/mvpdsim/mvpdsim/simulator/internal/console"
	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
)

// consoleRoutes are never subject to faults, and never journalled.
var consoleRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/", methods{"GET": func(c call) { console.Page(c.w, c.r) }}},
		route{"/console/{file}", methods{"GET": func(c call) { console.Asset(c.w, c.r, c.vars["file"]) }}},
	)
})

var consoleControlRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/_sim/mvpds/{id}/resources", methods{"GET": sim(control.Listing(control.ListResources))}},
		route{"/_sim/mvpds/{id}/grid", methods{"GET": sim(control.Listing(control.GetGrid))}},
	)
})
