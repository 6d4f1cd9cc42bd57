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
	routes   []route
	patterns []pattern
	// literal has the routes without variables, which need no regular expression.
	literal map[string]*route
}

// pattern is a route with variables.
type pattern struct {
	*route
	matcher *mux.Route
	// fixed is the longest text between its variables. A path without it is spared the regular expression.
	fixed string
}

func newTable(routes ...route) *table {
	t, router := &table{routes: routes, literal: map[string]*route{}}, mux.NewRouter().UseEncodedPath()
	for i := range routes {
		r := &routes[i]
		if !strings.Contains(r.path, "{") {
			t.literal[r.path] = r
			continue
		}
		p := pattern{route: r, matcher: router.Path(r.path)}
		for part := range strings.SplitSeq(r.path, "}") {
			if fixed, _, _ := strings.Cut(part, "{"); len(fixed) >= len(p.fixed) {
				p.fixed = fixed
			}
		}
		t.patterns = append(t.patterns, p)
	}
	return t
}

// find matches what remains of an escaped path after the prefixes of sandbox and MVPD.
func (t *table) find(path string) (*route, map[string]string) {
	if found := t.literal[path]; found != nil {
		return found, nil
	}
	for _, p := range t.patterns {
		if !strings.Contains(path, p.fixed) {
			continue
		}
		if vars, matches := p.match(path); matches {
			return p.route, vars
		}
	}
	return nil, nil
}

func (p pattern) match(path string) (map[string]string, bool) {
	probe := url.URL{Path: path}
	if strings.Contains(path, "%") {
		probe.Path, probe.RawPath = unescape(path), path
	}
	var match mux.RouteMatch
	if !p.matcher.Match(&http.Request{URL: &probe}, &match) {
		return nil, false
	}
	for name, value := range match.Vars {
		match.Vars[name] = unescape(value)
	}
	return match.Vars, true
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
