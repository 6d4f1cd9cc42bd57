package audit

import (
	"hash/maphash"
	"net"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/signon"
)

// series is the tries of one call that failed in the same way, one after another.
type series struct {
	outcome outcome
	// code and subscriber are set when the call failed for good. With another of either, it is no longer the same failure.
	code       scenarios.ErrorCode
	subscriber key
	tries      int
	// arrivals are those of the latest tries, newest first, and pauses the waits before them.
	arrivals   [4]moment
	pauses     [3]time.Duration
	firstPause time.Duration

	// The rest is about the latest try.
	ended  moment
	status int
	// wait is how long its answer told the caller to wait.
	wait time.Duration
}

// repeat is what came before a call that is the repeat of a failed one. Any other call has the zero value.
type repeat struct {
	series
	pause time.Duration
}

func (m *memory) noteRepeat(c call) (r repeat) {
	if c.outcome == succeeded && !m.anyFailure.Load() {
		return r
	}
	k := m.callKey(c)
	before, found := m.failures.Get(k)
	if found && before.overlaps(c) {
		return r
	}
	if found {
		r = repeat{before, max(0, c.arrived.since(before.ended))}
	}
	if c.outcome == succeeded {
		m.failures.Remove(k)
		return r
	}
	next := series{outcome: c.outcome}
	if c.outcome == failedForGood {
		next.code, next.subscriber = c.Entry.Error, m.key(string(c.Entry.Subscriber))
	}
	if found && next.outcome == before.outcome && next.code == before.code && next.subscriber == before.subscriber && r.pause <= time.Minute {
		next = before
		next.pauses = [3]time.Duration{r.pause, before.pauses[0], before.pauses[1]}
		if before.tries == 1 {
			next.firstPause = r.pause
		}
	}
	next.tries++
	next.arrivals = [4]moment{c.arrived, next.arrivals[0], next.arrivals[1], next.arrivals[2]}
	next.ended, next.status, next.wait = c.ended, c.Entry.Status, askedWait(c)
	m.anyFailure.Store(true)
	m.failures.Add(k, next)
	return r
}

// overlaps reports whether a call was sent while the latest try was under way, and so is no reaction to it.
// Of a caller that gave up waiting, the next try may come before the simulator sees that it has left.
func (s *series) overlaps(c call) bool {
	end := s.ended.real
	if s.status == 0 {
		end = end.Add(-end.Sub(s.arrivals[0].real) / 2)
	}
	return c.arrived.real.Before(end)
}

// callKey is the same for all tries of one call by one caller.
func (m *memory) callKey(c call) key {
	e, header := &c.Entry, c.Request.Header
	address := e.IP.As16()
	if c.kind == brokerQuery && c.wasRead() {
		// A SAML query has a new id each time, so its text cannot be compared.
		peer, _, _ := net.SplitHostPort(c.Request.RemoteAddr)
		return m.key(peer, string(e.MVPD), e.Requestor, string(e.Subscriber), e.Resource, string(address[:]))
	}
	caller := string(c.client)
	if c.Endpoint == scenarios.EndpointRegister {
		caller = "" // the entry has the client that the call was given
	} else if c.kind == brokerLogin {
		caller = header.Get("Authorization")
	}
	request := m.key(caller, e.Method, e.Path, c.Request.URL.RawQuery, string(address[:]), c.Request.UserAgent(),
		header.Get(deviceIDHeader), header.Get(deviceInfoHeader), header.Get(identityHeader), header.Get(signon.ServiceTokenHeader))
	return request ^ key(maphash.Bytes(m.seed, c.Body))
}

// askedWait is the time of Retry-After, and at least a second for a 429.
func askedWait(c call) (wait time.Duration) {
	if c.Reply == nil {
		return 0
	}
	if header := c.Reply.Header.Get("Retry-After"); header != "" {
		if count, err := strconv.ParseUint(header, 10, 31); err == nil {
			wait = time.Duration(count) * time.Second
		} else if date, err := http.ParseTime(header); err == nil {
			wait = date.Sub(c.ended.real)
		}
	}
	if c.Entry.Status == http.StatusTooManyRequests {
		return max(wait, time.Second)
	}
	return wait
}

// hasOwnRule reports whether refresh-on-401 or poll-stop judges the repeat, so that one fault gives one finding.
func (c call) hasOwnRule() bool {
	return c.refusedToken && c.repeat.status == http.StatusUnauthorized || c.poll.over != ""
}

func retryAction(_ *memory, c call) verdict {
	r := &c.repeat
	if r.outcome != failedForGood || r.tries < 3 || c.hasOwnRule() {
		return keptIf(c.outcome == failedForGood)
	}
	took := c.arrived.since(r.arrivals[2])
	if took > 10*time.Second {
		return keptIf(true)
	}
	return broken("%s was repeated 3 times in %s, though its error, %s, does not have the action retry.", c.name(), rounded(took), r.code)
}

func retryLimit(_ *memory, c call) verdict {
	r := &c.repeat
	if r.outcome != failedForNow || r.tries < 4 || c.hasOwnRule() {
		return keptIf(c.outcome == failedForNow)
	}
	// An app may poll on through an outage. One that is told when to come back is judged by retry-after.
	if c.kind == appCall && (r.wait > 0 || c.poll.is && c.poll.pause >= shortestPoll) {
		return keptIf(true)
	}
	// A backoff that has reached its cap is measured against its start.
	took, first := c.arrived.since(r.arrivals[3]), min(r.firstPause, r.pauses[2])
	if took > time.Minute || r.backsOff(first) {
		return keptIf(true)
	}
	return broken("%s was retried 4 times in %s with no backoff: the first pause was %s, and the last %s.",
		c.name(), rounded(took), rounded(first), rounded(r.pause))
}

// backsOff judges the latest four pauses against the first.
func (r *repeat) backsOff(first time.Duration) bool {
	const (
		// Pauses that differ by less than the noise of a network are equal.
		noise = 5 * time.Millisecond
		// A busy machine may stretch any one pause of a tight loop up to jitter.
		jitter = 100 * time.Millisecond
		// twoPresses is the most tries of a viewer who presses play twice.
		twoPresses = 8
	)
	grown := max(first+first/2, first+noise)
	// After a long pause, a short one may be that of a viewer who has pressed play again. That excuses no lasting tight loop.
	pressedAgain := slices.Max(r.pauses[:]) >= max(grown, time.Second)
	if pressedAgain && (r.tries < twoPresses || min(r.pause, slices.Min(r.pauses[:])) >= jitter) {
		return true
	}
	return r.pause >= grown && (r.pause >= jitter || r.pauses[0] >= grown)
}

func retryAfter(_ *memory, c call) verdict {
	r := &c.repeat
	if r.pause >= r.wait {
		return keptIf(askedWait(c) > 0)
	}
	return broken("%s was repeated %s after a %d that called for a wait of %s.", c.name(), rounded(r.pause), r.status, rounded(r.wait))
}
