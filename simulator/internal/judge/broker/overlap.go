package broker

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// round is some questions that may be under way together.
type round []*call

// release is how the MVPD answers requests that are under way together.
type release int

const (
	firstToLast release = iota
	lastToFirst
	allAtOnce
	// interleaved sends each answer up to its last byte, and only then the last bytes. All have one length,
	// so a buffer that they share holds a whole answer, but the wrong one.
	interleaved
	releases
)

// longestHold is how long the gate holds answers for a request that does not come, as when the broker merges it
// with another. It is well within the broker's timeout.
func (c *Config) longestHold() time.Duration { return min(c.Timeout/2, 500*time.Millisecond) }

// overlap puts waves of questions, each once the requests of the one before have reached the MVPD. When all
// have, or after hold, the MVPD answers.
func (p *play) overlap(ctx context.Context, hold time.Duration, order release, waves ...[]Question) (err error) {
	r := p.run
	var calls round
	r.mvpd.gate.shut(math.MaxInt)
	for _, wave := range waves {
		for _, q := range wave {
			calls = append(calls, r.adapter.Send(ctx, q))
		}
		waitUntil(ctx, hold/time.Duration(len(waves)), func() bool { return r.mvpd.gate.holds()+calls.answered() >= len(calls) })
	}
	if !r.seen.overlaps {
		r.seen.overlaps, err = r.overlapped(ctx, calls[0], calls[len(calls)-1])
	}
	calls.answer(ctx, r.mvpd.gate.open(), order, hold/10)
	if err != nil {
		return err
	}
	return p.settle(ctx, calls)
}

// overlapped reports whether the broker has taken up the second question, with the first still unanswered.
func (r *run) overlapped(ctx context.Context, first, second *call) (bool, error) {
	journal, err := r.mvpd.control.Journal(ctx, client.Filter{Subscriber: second.Question.Subscriber, After: r.history.read})
	takenUp := len(journal.Entries) > 0 || round{second}.done()
	return takenUp && !round{first}.done(), err
}

// answer sends the held answers, with a pause after each for the broker to read it.
func (calls round) answer(ctx context.Context, held []*heldAnswer, order release, pause time.Duration) {
	if order == lastToFirst {
		slices.Reverse(held)
	}
	if order == interleaved {
		longest := 0
		for _, answer := range held {
			longest = max(longest, answer.length)
		}
		for _, answer := range held {
			answer.begin <- longest + 1
			_ = judge.Sleep(ctx, pause) // the caller sees that ctx has ended
		}
	}
	for _, answer := range held {
		before := calls.answered()
		if order == interleaved {
			close(answer.end)
		} else {
			answer.send()
		}
		waitUntil(ctx, pause, func() bool { return order == allAtOnce || calls.answered() > before })
	}
}

func (calls round) answered() (n int) {
	for _, c := range calls {
		select {
		case <-c.Done:
			n++
		default:
		}
	}
	return n
}

func (calls round) done() bool { return calls.answered() == len(calls) }

// waitUntil returns once the condition holds, the limit has passed or ctx has ended. Its result is the longest
// that this process stood still meanwhile.
func waitUntil(ctx context.Context, limit time.Duration, holds func() bool) (stall time.Duration) {
	for end := time.Now().Add(limit); !holds() && time.Now().Before(end) && ctx.Err() == nil; {
		asleep := time.Now()
		time.Sleep(time.Millisecond)
		stall = max(stall, time.Since(asleep))
	}
	return stall
}
