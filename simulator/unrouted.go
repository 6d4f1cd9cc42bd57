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

// distance counts the segments that must be added to a path or taken from it to fit a route's template.
// A misspelt segment counts as a part of one.
func distance(template, wrong string) float64 {
	const longest = 256
	segments := func(p string) []string {
		return strings.Split(strings.ToLower(strings.Trim(text.Clip(p, longest), "/")), "/")
	}
	return editDistance(segments(template), segments(wrong), func(wanted, got string) float64 {
		if strings.HasPrefix(wanted, "{") {
			return 0.01 // a route that spells the segment out is nearer
		}
		edits := editDistance([]byte(wanted), []byte(got), func(a, b byte) float64 {
			if a == b {
				return 0
			}
			return 1
		})
		return 1.75 * edits / float64(max(len(wanted), len(got), 1))
	})
}

// editDistance is Levenshtein's, with the cost of replacing one element by another given.
func editDistance[T any](a, b []T, replace func(T, T) float64) float64 {
	row := make([]float64, len(b)+1)
	for j := range row {
		row[j] = float64(j)
	}
	for i := range a {
		diagonal := row[0]
		row[0]++
		for j := range b {
			diagonal, row[j+1] = row[j+1], min(row[j]+1, row[j+1]+1, diagonal+replace(a[i], b[j]))
		}
	}
	return row[len(b)]
}
