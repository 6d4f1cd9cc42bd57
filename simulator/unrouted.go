package simulator

import (
	"errors"
	"maps"
	"net/http"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/gorilla/mux"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/restv2"
	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

func (c *call) notFound(detail string) { c.refuse(http.StatusNotFound, detail, detail) }

// refuse answers a request that no route takes, in the format of the API that it was meant for. It gets
// a journal entry with the note, unless it was meant for the control API or is a browser's search for an icon.
func (c *call) refuse(status int, detail, note string) {
	wanted := c.routed.URL.Path
	if strings.HasPrefix(wanted, controlPrefix) {
		control.Refuse(c.w, status, detail)
		return
	}
	if name := path.Base(wanted); name == "favicon.ico" || strings.HasPrefix(name, "apple-touch-icon") {
		http.Error(c.w, detail, status)
		return
	}
	c.snapshot.Serve(c.w, c.r, exchange.Route{Endpoint: client.EndpointUnknown}, func(x *exchange.Exchange) {
		if isBrokerAPI(wanted) {
			restv2.RefuseRoute(x, status, detail)
		} else {
			x.Refuse(status, detail)
		}
		x.Entry.Note, x.Entry.IP = note, exchange.ViewerAddress(c.r)
		if c.mount != "" {
			x.Entry.MVPD = c.mvpd.Scenario.MVPD.ID
		}
	})
}

// refuseRoute names the methods that the path takes, or else the routes of its family and the nearest of them.
func (c *call) refuseRoute(root *mux.Router) {
	forControl := strings.HasPrefix(c.routed.URL.Path, controlPrefix)
	family, allowed := map[string][]string{}, []string(nil)
	walkRoutes(root, func(route *mux.Route, template string, methods []string) {
		var match mux.RouteMatch
		if route.Match(c.routed, &match); errors.Is(match.MatchErr, mux.ErrMethodMismatch) {
			allowed = append(allowed, methods...)
		}
		template, mounted := strings.CutPrefix(template, mountPrefix)
		// Short paths are all near to the console's, which nobody types.
		isConsole := template == "/" || strings.HasPrefix(template, "/console/")
		if !isConsole && mounted == (c.mount != "") && strings.HasPrefix(template, controlPrefix) == forControl {
			family[template] = append(family[template], methods...)
		}
	})
	if len(allowed) > 0 {
		c.refuseMethod(slices.Compact(slices.Sorted(slices.Values(allowed))))
	} else {
		c.refusePath(family)
	}
}

// walkRoutes visits each route with its methods, less HEAD and OPTIONS.
func walkRoutes(root *mux.Router, visit func(route *mux.Route, template string, methods []string)) {
	_ = root.Walk(func(route *mux.Route, _ *mux.Router, _ []*mux.Route) error { // it returns only the function's error
		template, _ := route.GetPathTemplate()
		if methods, _ := route.GetMethods(); len(methods) > 0 {
			visit(route, template, slices.DeleteFunc(slices.Clone(methods), func(m string) bool { return m == "HEAD" || m == "OPTIONS" }))
		}
		return nil
	})
}

func (c *call) refuseMethod(allowed []string) {
	c.w.Header().Set("Allow", strings.Join(allowed, ", "))
	detail := c.r.URL.Path + " takes " + strings.Join(allowed, " or ") + ", not " + c.r.Method
	if wanted := c.pathAtMVPD(); wanted == "/" || wanted == "/authz" {
		detail += "; XACML requests go to POST /xacml"
	}
	c.refuse(http.StatusMethodNotAllowed, detail, detail)
}

var routeVariable = regexp.MustCompile(`\{\w+\}`)

func (c *call) refusePath(methodsOf map[string][]string) {
	wanted := strings.ToLower(text.Clip(c.pathAtMVPD(), 256))
	var named []string
	var distances []int
	for _, template := range slices.Sorted(maps.Keys(methodsOf)) {
		named = append(named, strings.Join(slices.Sorted(slices.Values(methodsOf[template])), "|")+" "+template)
		distances = append(distances, levenshtein.ComputeDistance(strings.ToLower(routeVariable.ReplaceAllString(template, "")), wanted))
	}
	least := slices.Min(distances)
	nearest, missing := named[slices.Index(distances, least)], "there is no route "+c.r.URL.Path
	detail := missing
	if least <= len(wanted)/3 {
		detail += " (did you mean " + nearest + "?)"
	}
	c.refuse(http.StatusNotFound, detail+"; the routes here are "+strings.Join(named, ", "), missing+"; the nearest is "+nearest)
}
