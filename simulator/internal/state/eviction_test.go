package state

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

func TestEvictionsAreCountedAndLoggedOnceAMinute(t *testing.T) {
	var log strings.Builder
	snapshot := NewProcess(Config{Logger: slog.New(slog.NewTextHandler(&log, nil))}, nil).Root.Snapshot()
	store := limits.NewStore[int, int](snapshot, "profiles", 2)
	for key := range 5 {
		store.Put(key, 0, time.Time{})
	}
	scraped := httptest.NewRecorder()
	snapshot.Metrics.Handler(false).ServeHTTP(scraped, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	if !strings.Contains(scraped.Body.String(), `mvpdsim_evictions_total{store="profiles"} 3`) || strings.Count(log.String(), "store=profiles") != 1 {
		t.Errorf("the metrics are\n%s\nand the log\n%s", scraped.Body, &log)
	}
}
