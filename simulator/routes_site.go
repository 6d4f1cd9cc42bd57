package simulator

import (
	"io"
	"sync"

	"github.com/mvpdsim/mvpdsim/simulator/internal/console"
)

// siteRoutes are never subject to faults, and never journalled.
var siteRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/healthz", methods{"GET": health}},
		route{"/metrics", methods{"GET": scrape}},
		route{"/", methods{"GET": func(c call) { console.Page(c.w, c.r) }}},
		route{"/console/{file}", methods{"GET": func(c call) { console.Asset(c.w, c.r, c.vars["file"]) }}},
	)
})

func health(c call) {
	c.w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(c.w, "ok\n")
}

func scrape(c call) { c.snapshot.Metrics.Handler(c.instance == c.process.Root).ServeHTTP(c.w, c.r) }
