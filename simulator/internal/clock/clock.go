// Package clock is the time that rules, lifetimes and caches follow. Tests move it in place of sleeping.
package clock

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
)

// Clock runs with real time until it is changed. The zero value is ready, and safe for concurrent use.
type Clock struct {
	changing sync.Mutex
	setting  atomic.Pointer[setting]
}

// setting says what the clock showed at a real time.
type setting struct {
	shown, real time.Time
	frozen      bool
}

// Now reads the clock.
func (c *Clock) Now() time.Time { return c.At(time.Now()) }

// At gives the reading for a real time that was just taken.
func (c *Clock) At(realNow time.Time) time.Time {
	switch s := c.setting.Load(); {
	case s == nil:
		return realNow.Round(0)
	case s.frozen:
		return s.shown
	default:
		return s.shown.Add(realNow.Sub(s.real))
	}
}

// Wire turns a time on the clock into the real time that lies as far ahead, for clients, who live in real time.
func (c *Clock) Wire(t time.Time) time.Time {
	realNow := time.Now()
	return realNow.Round(0).Add(t.Sub(c.At(realNow)))
}

// State reports the reading, and whether the clock is frozen.
func (c *Clock) State() client.Clock {
	s := c.setting.Load()
	return client.Clock{Now: c.Now().UTC(), Frozen: s != nil && s.frozen}
}

// Change applies all parts of a change, or none.
func (c *Clock) Change(change api.ClockChange) error {
	c.changing.Lock()
	defer c.changing.Unlock()
	realNow := time.Now()
	next := &setting{shown: c.At(realNow), real: realNow, frozen: c.State().Frozen}
	if change.Freeze != nil {
		next.frozen = *change.Freeze
	}
	if change.Set != nil {
		next.shown = *change.Set
	}
	if change.Advance != nil {
		next.shown = next.shown.Add(time.Duration(*change.Advance))
	}
	// Lifetimes of up to a century are added to a reading, and RFC 3339 ends with the year 9999.
	if year := next.shown.Year(); year < 1970 || year > 9000 {
		return errors.New("the clock stays between the years 1970 and 9000")
	}
	c.setting.Store(next)
	return nil
}
