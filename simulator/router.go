package simulator

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/gorilla/mux"
	"github.com/rs/cors"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/restv2"
	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

const (
	controlPrefix = "/_sim"
	mountPrefix   = "/mvpd/{mount}"
)

// router knows nothing of any simulator, so all share it. It sees paths with no sandbox's prefix.
// A family with middleware ends in a route for all else, so that the middleware sees its 404s too.
// Routes are tried in order, so the busiest come first.
var router = sync.OnceValue(func() *mux.Router {
	root := mux.NewRouter().UseEncodedPath().SkipClean(true)
	unrouted := handler(func(c *call) { c.refuseRoute(root) })

	apps := root.MatcherFunc(func(r *http.Request, _ *mux.RouteMatch) bool { return isBrokerAPI(r.URL.Path) }).Subrouter()
	apps.Use(anyOrigin.Handler, followDevice)
	appRoutes(apps)
	apps.NewRoute().Handler(unrouted)

	mounted := root.PathPrefix(mountPrefix).Subrouter()
	mvpdRoutes(mounted)
	mounted.NewRoute().Handler(dialectPathOr(unrouted))

	mvpdRoutes(root)

	pages := root.NewRoute().Subrouter()
	pages.Use(anyOrigin.Handler)
	brokerPageRoutes(pages)

	public := root.PathPrefix(controlPrefix).Subrouter()
	public.Use(guard((*control.Guard).AdmitToPublic))
	publicControlRoutes(public)

	guarded := root.PathPrefix(controlPrefix).Subrouter()
	guarded.Use(guard((*control.Guard).Admit))
	controlRoutes(guarded)
	guarded.NewRoute().Handler(unrouted)

	siteRoutes(root)
	root.NewRoute().Handler(dialectPathOr(unrouted))
	return root
})

// anyOrigin lets a page of any origin call a route that reads no cookie, and also read why a call is wrong.
var anyOrigin = cors.New(cors.Options{
	AllowOriginFunc:     func(string) bool { return true },
	AllowedMethods:      []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"},
	AllowedHeaders:      []string{"*"},
	ExposedHeaders:      []string{"Retry-After", "WWW-Authenticate", exchange.TraceHeader, restv2.HintHeader},
	AllowCredentials:    true,
	AllowPrivateNetwork: true,
	MaxAge:              600,
})

// guard makes the middleware of the control API.
func guard(admit func(*control.Guard, http.ResponseWriter, *http.Request) bool) mux.MiddlewareFunc {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if c := callOf(w); admit(&c.simulator.guard, c.w, r) {
				next.ServeHTTP(w, r)
			}
		})
	}
}

// ServeHTTP serves every route, at the root and under /sandbox/{name}.
func (s *Simulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name, path, inSandbox := s.chosenSandbox(r)
	c := &call{simulator: s, w: w, r: r, instance: s.process.Root}
	if inSandbox {
		if sandbox := s.process.EnterSandbox(name); sandbox != nil {
			defer sandbox.Leave()
			c.instance = sandbox
		} else {
			c.missingSandbox = &name
		}
	}
	c.snapshot = c.instance.Snapshot()
	c.route(path)
}

// route takes the request's escaped path, with no sandbox's prefix.
func (c *call) route(path string) {
	if trimmed := strings.TrimSuffix(path, "/"); isBrokerAPI(trimmed) {
		path = trimmed // Adobe's own examples end some calls with a slash
	}
	c.routed = c.r
	if path != c.r.URL.Path || path == "" {
		c.routed = c.r.WithContext(c.r.Context())
		c.routed.URL = &url.URL{Path: cmp.Or(unescape(path), "/"), RawPath: path}
	}
	router().ServeHTTP(callWriter{c.w, c}, c.routed)
}

func unescape(escaped string) string {
	text, _ := url.PathUnescape(escaped) // it comes from EscapedPath, and is valid
	return text
}
