package main

import (
	"errors"
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// start is what one start of a server took.
type start struct {
	milliseconds, megabytes float64
}

// starts starts each server in turn, so many times, and gives each one's medians.
func starts(times int, launchers ...func() (*server, error)) ([]start, error) {
	ready, peaks := make([][]float64, len(launchers)), make([][]float64, len(launchers))
	for range times {
		for i, launch := range launchers {
			s, err := launch()
			if err != nil {
				return nil, err
			}
			peak, err := s.megabytes("VmHWM")
			s.stop()
			if err != nil {
				return nil, err
			}
			ready[i], peaks[i] = append(ready[i], milliseconds(s.ready)), append(peaks[i], peak)
		}
	}
	medians := make([]start, len(launchers))
	for i := range medians {
		medians[i] = start{median(ready[i]), median(peaks[i])}
	}
	return medians, nil
}

func (b *bench) serving(source string) func() (*server, error) {
	return func() (*server, error) { return b.serve(source) }
}

func (b *bench) loading() error {
	// A hundred thousand inline subscribers are about half of the largest scenario file.
	for _, c := range []struct {
		from origin
		many int
	}{{generated, million}, {fromCSV, million}, {inline, 100_000}} {
		few, many := small, small
		few.subscribers, many.subscribers = c.many/10/b.shrink, c.many/b.shrink
		fewPath, err1 := b.writeScenario("few", few, c.from, "")
		manyPath, err2 := b.writeScenario("many", many, c.from, "")
		got, err3 := starts(b.rounds, b.serving(fewPath), b.serving(manyPath))
		if err := errors.Join(err1, err2, err3); err != nil {
			return err
		}
		name := fmt.Sprintf("loading %d ÷ %d subscribers (%s)", many.subscribers, few.subscribers, c.from)
		b.reportGrowth(name, got[0], got[1])
	}
	return nil
}

// reportGrowth compares a start with one that loads ten times as much.
func (b *bench) reportGrowth(name string, few, many start) {
	b.report(name+": time", many.milliseconds/few.milliseconds, atMost(12), fmt.Sprintf("%.0f against %.0f ms", many.milliseconds, few.milliseconds))
	b.report(name+": peak", many.megabytes/few.megabytes, atMost(12), fmt.Sprintf("%.0f against %.0f MB", many.megabytes, few.megabytes))
}

func (b *bench) starting() error {
	got, err := starts(10*b.rounds, b.serving("default"), func() (*server, error) { return b.serveCanned(0) })
	if err != nil {
		return err
	}
	b.report("start to first answer ÷ canned", got[0].milliseconds/got[1].milliseconds, atMost(5),
		fmt.Sprintf("%.1f against %.1f ms", got[0].milliseconds, got[1].milliseconds))
	b.report("idle after the first answer, MB", got[0].megabytes, atMost(35), "")

	var took []time.Duration
	testing.Init()
	testing.Benchmark(func(t *testing.B) {
		for range 40 * b.rounds {
			begin := time.Now()
			simtest.Start(t, "default")
			took = append(took, time.Since(begin))
		}
		t.SkipNow() // one pass is all that is wanted of the benchmark's machinery
	})
	if len(took) == 0 {
		return errors.New("simtest.Start failed")
	}
	b.report("simtest.Start with default, ms", milliseconds(median(took)), atMost(5), "")

	large, err := b.writeScenario("csv", b.large(), fromCSV, "")
	if err != nil {
		return err
	}
	return errors.Join(b.sandboxes("default", "default"), b.sandboxes("the large scenario", large))
}

func (b *bench) sandboxes(name, source string) error {
	s, err := b.serve(source)
	if err != nil {
		return err
	}
	defer s.stop()
	took := make([]time.Duration, 500)
	for i := range took {
		begin := time.Now()
		if _, err := client.New(s.url()).CreateSandbox(b.ctx, strconv.Itoa(i), nil); err != nil {
			return err
		}
		took[i] = time.Since(begin)
	}
	b.report("a sandbox that copies "+name+", ms", milliseconds(median(took)), atMost(1), "the whole HTTP call")
	return nil
}
