package simulator

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/gorilla/mux"
)

type handler func(call)

// methods holds a route's handlers. One mux route a path lets a 405 name the methods that it has.
type methods map[string]handler

type route struct {
	path    string
	methods methods
}

// table matches the routes of one family. It knows nothing of any simulator, so all share it.
type table struct {
	routes  []route
	router  *mux.Router
	matched map[*mux.Route]*route
	// literal has the routes without variables, which need no regular expression.
	literal map[string]*route
}

func newTable(routes ...route) *table {
	t := &table{routes: routes, router: mux.NewRouter().UseEncodedPath(), matched: map[*mux.Route]*route{}, literal: map[string]*route{}}
	for i := range routes {
		t.matched[t.router.Path(routes[i].path)] = &routes[i]
		if !strings.Contains(routes[i].path, "{") {
			t.literal[routes[i].path] = &routes[i]
		}
	}
	return t
}

// find matches what remains of an escaped path after the prefixes of sandbox and MVPD.
func (t *table) find(path string) (*route, map[string]string) {
	if found := t.literal[path]; found != nil {
		return found, nil
	}
	probe := url.URL{Path: path}
	if strings.Contains(path, "%") {
		probe.Path, probe.RawPath = unescape(path), path
	}
	var match mux.RouteMatch
	if !t.router.Match(&http.Request{URL: &probe}, &match) {
		return nil, nil
	}
	for name, value := range match.Vars {
		match.Vars[name] = unescape(value)
	}
	return t.matched[match.Route], match.Vars
}

func unescape(escaped string) string {
	text, _ := url.PathUnescape(escaped) // it comes from EscapedPath, and is valid
	return text
}

func (r *route) allowed() []string { return slices.Sorted(maps.Keys(r.methods)) }

func (r *route) handler(method string) handler {
	if method == http.MethodHead {
		method = http.MethodGet
	}
	return r.methods[method]
}
