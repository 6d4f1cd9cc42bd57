package judge

import (
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/mvpdsim/mvpdsim/internal/report"
)

// progress is how far a run has come.
type progress struct {
	unit        string
	done, total int
	// failures counts those that were told.
	failures int
}

// Expect begins a stage of so many units of work, such as 240 "trials". [Run.Did] counts them off.
func (r *Run) Expect(total int, unit string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.progress.unit, r.progress.done, r.progress.total = unit, 0, total
}

// Did counts units of work as done.
func (r *Run) Did(units int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.progress.done += units
}

// Each calls do for each item in order, with up to atOnce calls under way. The first error ends the others' context.
func Each[Item any](ctx context.Context, items []Item, atOnce int, do func(context.Context, Item) error) error {
	group, working := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for _, item := range items {
		group.Go(func() error {
			if err := working.Err(); err != nil {
				return err
			}
			return do(working, item)
		})
	}
	return group.Wait()
}

// Sleep waits, or returns the error of a context that ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (r *Run) tellProgress(ctx context.Context) {
	const every = 2 * time.Second
	for r.options.Progress != nil && Sleep(ctx, every) == nil {
		r.mu.Lock()
		if p := r.progress; p.total > 0 {
			_, _ = fmt.Fprintf(r.options.Progress, "%d of %d %s\n", p.done, p.total, p.unit) // the report does not depend on it
		}
		r.mu.Unlock()
	}
}

func (r *Run) tellFailure(c report.Case) {
	const most = 50
	if r.progress.failures++; r.options.Progress != nil && r.progress.failures <= most {
		_, _ = fmt.Fprintln(r.options.Progress, r.report.ProgressLine(c)) // the report does not depend on it
	}
}
