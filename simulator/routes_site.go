package simulator

import (
	"io"
	"sync"
)

// siteRoutes are never subject to faults, and never journalled.
var siteRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/healthz", methods{"GET": health}},
		route{"/metrics", methods{"GET": scrape}},
	)
})

func health(c call) {
	c.w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(c.w, "ok\n")
}

func scrape(c call) { c.instance.Metrics.Handler(c.instance == c.process.Root).ServeHTTP(c.w, c.r) }
