package simulator

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/gorilla/mux"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// call is a request, with the sandbox and the MVPD that it is for.
type call struct {
	simulator *Simulator
	w         http.ResponseWriter
	// r is the request as it came, and routed as the router sees it.
	r, routed *http.Request
	instance  *state.Instance
	// missingSandbox is the name of a sandbox that the request chose and that does not exist.
	missingSandbox *string
	// snapshot is the only one that the request sees, also in the requests that it causes.
	snapshot *state.Snapshot
	// mvpd is the one that the path picks, or else the first.
	mvpd  *state.HostedMVPD
	mount string
	vars  map[string]string
	// ownBroker is true for a request over a [hop].
	ownBroker bool
}

// callWriter carries a call through the router, which would otherwise take a copy of each request for its context.
type callWriter struct {
	http.ResponseWriter
	call *call
}

func callOf(w http.ResponseWriter) *call { return w.(callWriter).call }

// handler serves a call whose sandbox and MVPD exist.
type handler func(*call)

func (serve handler) ServeHTTP(w http.ResponseWriter, routed *http.Request) {
	c := callOf(w)
	c.vars = mux.Vars(routed)
	for name, value := range c.vars {
		c.vars[name] = unescape(value)
	}
	if c.missingSandbox != nil {
		c.notFound("there is no sandbox " + strconv.Quote(*c.missingSandbox) + "; an idle one expires. Make it with PUT /_sim/sandboxes/{name}")
		return
	}
	if id, mounted := c.vars["mount"]; mounted {
		var err error
		if c.mvpd, err = c.snapshot.MVPD(scenarios.MVPDID(id)); err != nil {
			c.notFound(err.Error())
			return
		}
		c.mount = "/mvpd/" + string(c.mvpd.Scenario.MVPD.ID)
	} else if len(c.snapshot.MVPDs) > 0 {
		c.mvpd = c.snapshot.MVPDs[0]
	}
	serve(c)
}

// pathAtMVPD is the request's path with no prefix of a sandbox or an MVPD.
func (c *call) pathAtMVPD() string {
	if c.mount == "" {
		return c.routed.URL.Path
	}
	return strings.TrimPrefix(c.routed.URL.Path, "/mvpd/"+c.vars["mount"])
}

// exchange serves a request to an MVPD or the broker.
func (c *call) exchange(endpoint scenarios.Endpoint, serve func(*exchange.Exchange)) {
	route := exchange.Route{Endpoint: endpoint, MVPDs: c.snapshot.Targets, Mount: c.mount, Vars: c.vars, OwnBroker: c.ownBroker}
	if c.mvpd != nil {
		route.MVPD = &c.mvpd.Target
	}
	if scenarios.EndpointBroker.Covers(endpoint) {
		route.Local = hop{c}
	}
	c.snapshot.Serve(c.w, c.r, route, serve)
}

// hop serves the broker's requests to the MVPDs, from the snapshot of the call that causes them.
type hop struct{ cause *call }

func (h hop) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c := &call{simulator: h.cause.simulator, w: w, r: r, instance: h.cause.instance, snapshot: h.cause.snapshot, ownBroker: true}
	c.route(r.URL.EscapedPath())
}
