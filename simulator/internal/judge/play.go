package judge

import (
	"fmt"
	"slices"
	"sync"
	"time"
)

// Must stops the run with an error, and ends the test. Of several errors, the first counts.
func (r *Run) Must(err error) {
	if err != nil {
		r.stop(err)
	}
	SkipIf(err != nil, "The run stopped.")
}

// Contain calls a part of the run that is no case, and returns also when [Run.Must] ends it. Any other early end
// stops the run: no case takes the finding, so the rest of the part would be left out in silence.
func (r *Run) Contain(part func()) {
	if found := Try(part); found != Passed && r.Ctx.Err() == nil {
		r.stop(fmt.Errorf("the check has a bug: a finding belongs to no case: %+v", found))
	}
}

// Each plays the items in order, with up to atOnce under way, and counts them off. If the run stops, it ends the test.
func Each[Item any](r *Run, items []Item, atOnce int, play func(Item)) {
	var playing sync.WaitGroup
	r.turns = &turns{Cond: sync.NewCond(new(sync.Mutex)), free: atOnce}
	for i, item := range items {
		r.turns.take(i)
		playing.Go(func() {
			defer r.turns.give()
			if r.Ctx.Err() == nil {
				r.Contain(func() { play(item) })
				r.Did()
			}
		})
	}
	playing.Wait()
	r.Must(r.Ctx.Err())
}

// StandAside lets an [Each] that plays one item at a time go on with the others, while this one sleeps.
func (r *Run) StandAside(d time.Duration) {
	defer r.turns.take(r.turns.latest)
	r.turns.give()
	r.Sleep(d)
}

// turns go to the waiting item with the lowest index, so that one which must keep time is not held up by all the later ones.
type turns struct {
	*sync.Cond
	free, latest int
	waiting      []int
}

func (t *turns) take(index int) {
	t.L.Lock()
	defer t.L.Unlock()
	for t.waiting = append(t.waiting, index); t.free == 0 || slices.Min(t.waiting) < index; {
		t.Wait()
	}
	t.free, t.latest, t.waiting = t.free-1, index, Filter(t.waiting, func(other int) bool { return other != index })
}

func (t *turns) give() {
	t.L.Lock()
	defer t.L.Unlock()
	t.free++
	t.Broadcast()
}

// Sleep waits, or ends the test once the run has stopped.
func (r *Run) Sleep(d time.Duration) {
	select {
	case <-time.After(d):
	case <-r.Ctx.Done():
		r.Must(r.Ctx.Err())
	}
}

// Within reports whether a condition comes to hold in time. It pauses between two looks.
func (r *Run) Within(limit, pause time.Duration, holds func() bool) bool {
	for end := time.Now().Add(limit); ; r.Sleep(pause) {
		// The last look begins after the end, so that a stall of this process is not held against the client.
		late := time.Now().After(end)
		if held := holds(); held || late {
			return held
		}
	}
}

// Expect begins a stage of so many units of work, such as 240 "trials". [Run.Did] counts them off.
func (r *Run) Expect(total int, unit string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.unit, r.done, r.total = unit, 0, total
}

// Did counts a unit of work as done.
func (r *Run) Did() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.done++
}

// tellProgress goes on until the run is over.
func (r *Run) tellProgress() {
	for {
		r.Sleep(2 * time.Second)
		r.mu.Lock()
		if r.total > 0 {
			_, _ = fmt.Fprintf(r.options.Progress, "%d of %d %s\n", r.done, r.total, r.unit) // the report does not depend on it
		}
		r.mu.Unlock()
	}
}

// Filter returns the items to keep, in a new slice.
func Filter[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(one T) bool { return !keep(one) })
}
