package simulator

import (
	"io"

	"github.com/gorilla/mux"

	"github.com/mvpdsim/mvpdsim/simulator/internal/console"
)

// siteRoutes are never subject to faults, and never journalled.
func siteRoutes(r *mux.Router) {
	r.Handle("/healthz", handler(health)).Methods("GET", "HEAD")
	r.Handle("/metrics", handler(scrape)).Methods("GET", "HEAD")
	r.Handle("/", handler(func(c *call) { console.Page(c.w, c.r) })).Methods("GET", "HEAD")
	r.Handle("/console/{file}", handler(func(c *call) { console.Asset(c.w, c.r, c.vars["file"]) })).Methods("GET", "HEAD")
}

func health(c *call) {
	c.w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(c.w, "ok\n")
}

func scrape(c *call) {
	c.snapshot.Metrics.Handler(c.instance == c.simulator.process.Root).ServeHTTP(c.w, c.r)
}
