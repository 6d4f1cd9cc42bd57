package audit

import (
	"hash/maphash"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// failure is the latest try of a call, which failed.
type failure struct {
	cause
	arrived, ended moment
	status         int
	// wait is how long its answer told the caller to wait.
	wait time.Duration
	// retries and pause are those of the try, as a repeat.
	retries int
	pause   time.Duration
}

// cause is how a try failed. Tries with different causes are counted apart.
type cause struct {
	outcome outcome
	// code and subscriber are set when the call failed for good.
	code       scenarios.ErrorCode
	subscriber key
}

// repeat is a call that follows a failed try of the same call. Any other call has the zero value.
type repeat struct {
	after failure
	pause time.Duration
	// retries counts the repeats in a row, up to this one, that came too soon to be a viewer's doing.
	retries int
}

func (m *memory) noteRepeat(c *call) {
	c.tries = m.triesKey(c)
	if last, found := m.failures.Get(c.tries); found {
		if last.overlaps(c) {
			return
		}
		c.repeat = last.repeatedBy(c)
		m.failures.Remove(c.tries)
	}
	if c.outcome == succeeded {
		return
	}
	next := failure{cause: cause{outcome: c.outcome}, arrived: c.arrived, ended: c.ended, status: c.Entry.Status, wait: askedWait(c)}
	if c.outcome == failedForGood {
		next.code, next.subscriber = c.Entry.Error, m.key(string(c.Entry.Subscriber))
	}
	if next.cause == c.repeat.after.cause {
		next.retries, next.pause = c.repeat.retries, c.repeat.pause
	}
	m.failures.Add(c.tries, next)
}

func (f *failure) repeatedBy(c *call) repeat {
	// Shorter pauses than this differ by the noise of a network.
	const shortestBackoff = 50 * time.Millisecond
	r := repeat{after: *f, pause: max(0, c.arrived.since(f.ended))}
	backsOff := f.outcome == failedForNow && f.retries > 0 && r.pause >= max(shortestBackoff, f.pause+f.pause/2)
	switch {
	case r.pause >= time.Second: // a server cannot tell this from a viewer who presses play
	case backsOff:
		r.retries = f.retries
	default:
		r.retries = f.retries + 1
	}
	return r
}

// overlaps reports whether a call was sent while the try was under way, and so is no reaction to it.
// Of a caller that gave up waiting, the next try may come before the simulator sees that it has left.
func (f *failure) overlaps(c *call) bool {
	end := f.ended.real
	if f.status == 0 {
		end = end.Add(-end.Sub(f.arrived.real) / 2)
	}
	return c.arrived.real.Before(end)
}

func (m *memory) triesKey(c *call) key {
	e, header := c.Entry, c.Request.Header
	if c.kind == brokerQuery && c.wasRead() {
		// A SAML query has a new id each time, so its text cannot be compared.
		peer, _, _ := net.SplitHostPort(c.Request.RemoteAddr)
		return c.address ^ m.key(peer, string(e.MVPD), e.Requestor, string(e.Subscriber), e.Resource)
	}
	caller := string(c.client)
	if c.Endpoint == scenarios.EndpointRegister {
		caller = "" // the entry has the client that the call was given
	} else if c.kind == brokerLogin {
		caller = header.Get("Authorization")
	}
	request := m.key(caller, e.Method, e.Path, c.Request.URL.RawQuery, c.Request.UserAgent(),
		header.Get(deviceIDHeader), header.Get(deviceInfoHeader), header.Get(identityHeader), header.Get(serviceTokenHeader))
	return c.address ^ request ^ key(maphash.Bytes(m.seed, c.Body))
}

// askedWait is the time of Retry-After, and at least a second for a 429.
func askedWait(c *call) (wait time.Duration) {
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

func retryAction(_ *memory, c call) verdict {
	r := &c.repeat
	if r.after.outcome != failedForGood || r.retries < 3 {
		return keptIf(c.outcome == failedForGood)
	}
	return broken("%s was repeated %d times, under a second apart, though its error, %s, does not have the action retry.", c.name(), r.retries, r.after.code)
}

func retryLimit(_ *memory, c call) verdict {
	r := &c.repeat
	if r.after.outcome != failedForNow || r.retries < 4 {
		return keptIf(c.outcome == failedForNow)
	}
	return broken("%s was retried %d times, under a second apart and with no backoff.", c.name(), r.retries)
}

func retryAfter(m *memory, c call) verdict {
	pause, throttled := m.noteThrottle(c)
	switch r := &c.repeat; {
	case r.pause < r.after.wait:
		return broken("%s was repeated %s after a %d that called for a wait of %s.", c.name(), rounded(r.pause), r.after.status, rounded(r.after.wait))
	case throttled:
		return broken("%s came %s after the same viewer had got a 429.", c.name(), rounded(pause))
	}
	return keptIf(askedWait(&c) > 0)
}

// throttle is the latest 429 of a client at an address.
type throttle struct {
	warning
	// device is 0 if the call named none.
	device key
}

// noteThrottle reports whether an app's call comes within a second of its viewer's 429.
// In a test suite all viewers have one address, so calls for different devices are told apart.
func (m *memory) noteThrottle(c call) (pause time.Duration, tooSoon bool) {
	if c.kind != appCall || c.client == "" {
		return 0, false
	}
	last, found := m.throttles.Get(c.clientKey ^ c.address)
	pause = c.arrived.since(last.given)
	sameViewer := c.device == last.device || c.device == 0 || last.device == 0
	waiting, throttled := found && sameViewer && pause < time.Second, c.Entry.Status == http.StatusTooManyRequests
	if !waiting && !throttled {
		return 0, false
	}
	if !waiting {
		last = throttle{warning{given: c.ended}, c.device}
	}
	tooSoon = m.sentInSpiteOf(&last.warning, c)
	if throttled {
		last.given = c.ended
	}
	m.throttles.Add(c.clientKey^c.address, last)
	return pause, tooSoon
}
