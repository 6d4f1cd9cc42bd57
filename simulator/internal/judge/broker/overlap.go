package broker

import (
	"math"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// glance is the time between two looks at the questions that are under way.
const glance = time.Millisecond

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
func (p *play) overlap(hold time.Duration, order release, waves ...[]Question) {
	var calls round
	p.gate.shut(math.MaxInt)
	for _, wave := range waves {
		for _, q := range wave {
			calls = append(calls, p.send(q))
		}
		p.Within(hold/time.Duration(len(waves)), glance, func() bool { return p.gate.holds()+calls.answered() >= len(calls) })
	}
	p.seen.overlaps = p.seen.overlaps || p.takenUp(calls[len(calls)-1]) && !calls[:1].done()

	// After each answer there is a pause, for the broker to read it.
	held, pause := p.gate.open(), hold/10
	switch order {
	case lastToFirst:
		slices.Reverse(held)
	case interleaved:
		longest := 0
		for _, answer := range held {
			longest = max(longest, answer.length)
		}
		for _, answer := range held {
			answer.begin(longest + 1)
			p.Sleep(pause)
		}
	}
	for _, answer := range held {
		before := calls.answered()
		answer.send()
		p.Within(pause, glance, func() bool { return order == allAtOnce || calls.answered() > before })
	}
	p.settle(calls...)
}

// takenUp reports whether the broker has asked the MVPD about a question, or has answered it.
func (r *run) takenUp(c *call) bool {
	return len(r.stage.Entries(client.Filter{Subscriber: c.Question.Subscriber, After: r.history.read})) > 0 || round{c}.done()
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
