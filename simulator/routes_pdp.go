package simulator

import (
	"net/http"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/pdp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// pdpRoutes stand under /mvpd/{id}, and for the first scenario also at the root.
var pdpRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/xacml", methods{"POST": authz(pdp.PDP.XACML)}},
		route{"/XACML_endpoint", methods{"POST": authz(pdp.PDP.XACML)}},
		route{"/authz", methods{"GET": authz(pdp.PDP.REST)}},
	)
})

func authz(serve func(pdp.PDP, *exchange.Exchange)) handler {
	return atMVPD(scenarios.EndpointAuthz, func(m *state.HostedMVPD, x *exchange.Exchange) {
		serve(pdp.PDP{Logins: m.Logins}, x)
	})
}

func atMVPD(endpoint scenarios.Endpoint, serve func(*state.HostedMVPD, *exchange.Exchange)) handler {
	return func(c call) {
		m := c.mvpd
		if m == nil {
			refusePlainly(c.w, http.StatusNotFound, "no scenario is loaded: send one with PUT /_sim/mvpds/{id}")
			return
		}
		route := exchange.Route{Endpoint: endpoint, MVPD: &m.Target, MVPDs: c.snapshot.Wire, Mount: c.mount, Vars: c.vars}
		c.instance.Serve(c.w, c.r, route, func(x *exchange.Exchange) { serve(m, x) })
	}
}
