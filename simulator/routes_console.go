package simulator

import (
	"sync"

	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
)

var consoleRoutes = sync.OnceValue(func() *table { return newTable() })

var consoleControlRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/_sim/mvpds/{id}/resources", methods{"GET": sim(control.ListResources)}},
		route{"/_sim/mvpds/{id}/grid", methods{"GET": sim(control.GetGrid)}},
	)
})
