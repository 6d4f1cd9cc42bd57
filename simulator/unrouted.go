package simulator

import (
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/restv2"
	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// refuse answers a request that no route takes, in the format of the API that it was meant for. It gets
// a journal entry with the note, unless it was meant for the control API or is a browser's search for an icon.
func (c call) refuse(wanted string, status int, detail, note string) {
	if isControlAPI(wanted) {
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

func (c call) refuseMethod(wanted string, route *route) {
	c.w.Header().Set("Allow", strings.Join(route.allowed(), ", "))
	detail := c.r.URL.Path + " takes " + strings.Join(route.allowed(), " or ") + ", not " + c.r.Method
	if wanted == "/" || wanted == "/authz" {
		detail += "; XACML requests go to POST /xacml"
	}
	c.refuse(wanted, http.StatusMethodNotAllowed, detail, detail)
}

func (c call) refusePath(wanted string, tables []*table) {
	var routes []route
	for _, t := range tables {
		routes = append(routes, t.routes...)
	}
	// Short paths are all near to the console's, which nobody types.
	routes = slices.DeleteFunc(routes, func(r route) bool { return r.path == "/" || strings.HasPrefix(r.path, "/console/") })
	named, distances := make([]string, len(routes)), make([]float64, len(routes))
	for i, r := range routes {
		named[i], distances[i] = strings.Join(r.allowed(), "|")+" "+r.path, distance(r.path, wanted)
	}
	least := slices.Min(distances)
	nearest, missing := named[slices.Index(distances, least)], "there is no route "+c.r.URL.Path
	detail := missing
	if least < 1 {
		detail += " (did you mean " + nearest + "?)"
	}
	c.refuse(wanted, http.StatusNotFound, detail+"; the routes here are "+strings.Join(named, ", "), missing+"; the nearest is "+nearest)
}

// distance weighs the segments that must be added, removed or respelt for a path to fit a route's template.
// Below 1 it is a likely slip.
func distance(template, wrong string) float64 {
	const longest = 256
	segments := func(p string) []string {
		return strings.FieldsFunc(strings.ToLower(text.Clip(p, longest)), func(r rune) bool { return r == '/' })
	}
	wanted, got := segments(template), segments(wrong)
	// This is Levenshtein's table, a row at a time.
	row := make([]float64, len(got)+1)
	for j := range got {
		row[j+1] = row[j] + segmentCost("", got[j])
	}
	for _, segment := range wanted {
		diagonal, missing := row[0], segmentCost(segment, "")
		row[0] += missing
		for j := range got {
			diagonal, row[j+1] = row[j+1], min(diagonal+segmentCost(segment, got[j]), row[j]+segmentCost("", got[j]), row[j+1]+missing)
		}
	}
	return row[len(got)]
}

// segmentCost is that of a path with one segment where a template has another. An empty one stands for none.
func segmentCost(wanted, got string) float64 {
	switch variable := strings.HasPrefix(wanted, "{"); {
	case wanted == "" || variable && got == "":
		return 0.6
	case got == "":
		return 0.9
	case variable:
		return 0.01 // a route that spells the segment out is nearer
	}
	longer := max(len(wanted), len(got))
	return 2.25 * float64(text.Distance([]rune(wanted), []rune(got), longer)) / float64(longer)
}
