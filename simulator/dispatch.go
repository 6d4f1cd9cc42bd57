package simulator

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
)

// ServeHTTP serves every route, at the root and under /sandbox/{name}.
func (s *Simulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c := call{w: w, r: r, process: s.process, instance: s.process.Root}
	sandbox, path, inSandbox := cutPrefix(r.URL.EscapedPath(), "/sandbox/")
	isControl := path == "/_sim" || strings.HasPrefix(path, "/_sim/")
	refuse := refusal(refusePlainly)
	if isControl {
		if refuse = control.Refuse; !s.guard.Admit(w, r) {
			return
		}
	} else if isBrokerAPI(path) {
		if refuse = broker.RefuseRoute; !admitApp(w, r) {
			return
		}
	}
	if inSandbox {
		if c.instance = s.process.Enter(sandbox); c.instance == nil {
			refuse(w, http.StatusNotFound, "there is no sandbox "+strconv.Quote(sandbox)+"; an idle one expires. Make it with PUT /_sim/sandboxes/{name}")
			return
		}
		defer c.instance.Leave()
	}
	c.snapshot = c.instance.Snapshot()
	if isControl {
		c.dispatch(path, refuse, controlTables()...)
		return
	}
	id, path, mounted := cutPrefix(path, "/mvpd/")
	if !mounted {
		if len(c.snapshot.MVPDs) > 0 {
			c.mvpd = c.snapshot.MVPDs[0]
		}
		c.dispatch(cmp.Or(path, "/"), refuse, pdpRoutes(), brokerRoutes(), idpRoutes(), siteRoutes(), consoleRoutes())
		return
	}
	var err error
	if c.mvpd, err = c.snapshot.MVPD(scenarios.MVPDID(id)); err != nil {
		refuse(w, http.StatusNotFound, err.Error())
		return
	}
	c.mount = "/mvpd/" + string(c.mvpd.Scenario.MVPD.ID)
	c.dispatch(path, refuse, pdpRoutes(), idpRoutes())
}

func controlTables() []*table {
	return []*table{controlRoutes(), brokerControlRoutes(), pathControlRoutes(), consoleControlRoutes()}
}

// cutPrefix takes a prefix such as /sandbox/{name} off a path.
func cutPrefix(path, prefix string) (name, rest string, found bool) {
	after, found := strings.CutPrefix(path, prefix)
	if !found {
		return "", path, false
	}
	name, _, _ = strings.Cut(after, "/")
	return unescape(name), after[len(name):], true
}

type refusal func(w http.ResponseWriter, status int, detail string)

func refusePlainly(w http.ResponseWriter, status int, detail string) { http.Error(w, detail, status) }

// dispatch runs the handler of the first table that has the path, or names the right method or paths.
func (c call) dispatch(path string, refuse refusal, tables ...*table) {
	for _, t := range tables {
		route, vars := t.find(path)
		if route == nil {
			continue
		}
		if serve := route.handler(c.r.Method); serve != nil {
			c.vars = vars
			serve(c)
			return
		}
		c.w.Header().Set("Allow", strings.Join(route.allowed(), ", "))
		detail := c.r.URL.Path + " takes " + strings.Join(route.allowed(), " or ") + ", not " + c.r.Method
		if path == "/" || path == "/authz" {
			detail += "; XACML requests go to POST /xacml"
		}
		refuse(c.w, http.StatusMethodNotAllowed, detail)
		return
	}
	var routes []route
	for _, t := range tables {
		routes = append(routes, t.routes...)
	}
	refuse(c.w, http.StatusNotFound, "there is no route "+c.r.URL.Path+directions(routes, path))
}
