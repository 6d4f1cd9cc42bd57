package simulator

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// call is a request, with what its path has told so far.
type call struct {
	w        http.ResponseWriter
	r        *http.Request
	process  *state.Process
	instance *state.Instance
	// snapshot is the only one that the request sees, also in the requests that it causes.
	snapshot *state.Snapshot
	// mvpd is the one that the path picks, or else the first.
	mvpd  *state.HostedMVPD
	mount string
	vars  map[string]string
	// ownBroker is true for a request over a [hop]. lacksCertificate is set by [backChannel].
	ownBroker, lacksCertificate bool
}

// ServeHTTP serves every route, at the root and under /sandbox/{name}.
func (s *Simulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name, path, inSandbox := s.chosenSandbox(r)
	if isControlAPI(path) && !s.guard.Admit(w, r) || isBrokerAPI(path) && !admitApp(w, r) {
		return
	}
	c := call{w: w, r: r, process: s.process}
	if inSandbox {
		c.instance, c.snapshot = s.process.EnterSandbox(name)
	}
	unknownSandbox := inSandbox && c.instance == nil
	if c.instance == nil {
		c.instance, c.snapshot = s.process.EnterRoot()
	}
	defer c.instance.Leave(c.snapshot)
	if unknownSandbox {
		detail := "there is no sandbox " + strconv.Quote(name) + "; an idle one expires. Make it with PUT /_sim/sandboxes/{name}"
		c.refuse(path, http.StatusNotFound, detail, detail)
		return
	}
	c.route(path)
}

// route serves a path that has no sandbox's prefix.
func (c call) route(path string) {
	if isControlAPI(path) {
		c.dispatch(path, controlRoutes())
		return
	}
	if trimmed := strings.TrimSuffix(path, "/"); isBrokerAPI(trimmed) {
		path = trimmed // Adobe's own examples end some calls with a slash
	}
	id, rest, mounted := cutPrefix(path, "/mvpd/")
	if !mounted {
		if len(c.snapshot.MVPDs) > 0 {
			c.mvpd = c.snapshot.MVPDs[0]
		}
		c.dispatch(cmp.Or(path, "/"), mvpdRoutes(), brokerRoutes(), siteRoutes())
		return
	}
	var err error
	if c.mvpd, err = c.snapshot.MVPD(scenarios.MVPDID(id)); err != nil {
		c.refuse(path, http.StatusNotFound, err.Error(), err.Error())
		return
	}
	c.mount = "/mvpd/" + string(c.mvpd.Scenario.MVPD.ID)
	c.dispatch(rest, mvpdRoutes())
}

func isControlAPI(path string) bool { return path == "/_sim" || strings.HasPrefix(path, "/_sim/") }

// cutPrefix takes a prefix such as /sandbox/{name} off a path.
func cutPrefix(path, prefix string) (name, rest string, found bool) {
	after, found := strings.CutPrefix(path, prefix)
	if !found {
		return "", path, false
	}
	name, _, _ = strings.Cut(after, "/")
	return unescape(name), after[len(name):], true
}

// dispatch runs the handler of the first table that has the path.
func (c call) dispatch(path string, tables ...*table) {
	for _, t := range tables {
		route, vars := t.find(path)
		if route == nil {
			continue
		}
		serve := route.handler(c.r.Method)
		if serve == nil {
			c.refuseMethod(path, route)
			return
		}
		c.vars = vars
		serve(c)
		return
	}
	c.refusePath(path, tables)
}

// exchange serves a request to an MVPD or the broker.
func (c call) exchange(endpoint scenarios.Endpoint, serve func(*exchange.Exchange)) {
	route := exchange.Route{Endpoint: endpoint, MVPDs: c.snapshot.Targets, Mount: c.mount, Vars: c.vars, OwnBroker: c.ownBroker}
	if c.mvpd != nil {
		route.MVPD = &c.mvpd.Target
	}
	if scenarios.EndpointBroker.Covers(endpoint) {
		route.Local = hop{c.process, c.instance, c.snapshot}
	}
	c.snapshot.Serve(c.w, c.r, route, serve)
}

// hop serves the broker's requests to the MVPDs, from the snapshot of the call that causes them.
type hop struct {
	process  *state.Process
	instance *state.Instance
	snapshot *state.Snapshot
}

func (h hop) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	call{w: w, r: r, process: h.process, instance: h.instance, snapshot: h.snapshot, ownBroker: true}.route(r.URL.EscapedPath())
}
