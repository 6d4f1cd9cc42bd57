package simulator

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/gorilla/mux"

	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// call is a request, with what its path has told so far.
type call struct {
	w        http.ResponseWriter
	r        *http.Request
	process  *state.Process
	instance *state.Instance
	// snapshot is the one snapshot that the request sees, and mvpd the one of it that the path picks, or else the first.
	snapshot *state.Snapshot
	mvpd     *state.HostedMVPD
	mount    string
	vars     map[string]string
}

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

// directions names the route that a wrong path most nearly spells, if one does, and then all of them.
func directions(routes []route, path string) string {
	named, nearest, best := make([]string, len(routes)), "", 0
	for i, r := range routes {
		named[i] = strings.Join(r.allowed(), "|") + " " + r.path
		if score := likeness(r.path, path); score > best {
			nearest, best = " (did you mean "+named[i]+"?)", score
		}
	}
	return nearest + "; the routes here are " + strings.Join(named, ", ")
}

// likeness is 0 unless the path has as many segments as the template, and each starts alike or fits a variable.
func likeness(template, path string) (score int) {
	wanted, got := strings.Split(strings.ToLower(template), "/"), strings.Split(strings.ToLower(strings.TrimRight(path, "/")), "/")
	if len(wanted) != len(got) {
		return 0
	}
	for i, segment := range wanted {
		shared := 0
		for shared < min(len(segment), len(got[i])) && segment[shared] == got[i][shared] {
			shared++
		}
		if shared < min(len(segment), 3) && !strings.HasPrefix(segment, "{") {
			return 0
		}
		score += shared
	}
	return score
}

func (r *route) allowed() []string { return slices.Sorted(maps.Keys(r.methods)) }

func (r *route) handler(method string) handler {
	if method == http.MethodHead {
		method = http.MethodGet
	}
	return r.methods[method]
}
