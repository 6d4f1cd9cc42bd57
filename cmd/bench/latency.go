package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync"
	"time"
)

const (
	injected = 200 * time.Millisecond
	// waitingAtOnce is how many requests the targets for delays allow to wait at one time.
	waitingAtOnce = 2000
)

func (b *bench) latency() error {
	const median, p99 = injected, time.Second
	fixed, err1 := b.writeScenario("fixed", small, generated, fmt.Sprintf("faults: {latency: %s}\n", injected))
	spread, err2 := b.writeScenario("spread", small, generated, fmt.Sprintf("faults: {latency: {median: %s, p99: %s}}\n", median, p99))
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	for _, c := range []struct {
		name              string
		launch            func() (*server, error)
		p99               time.Duration
		forMedian, forP99 target
	}{
		{"canned, sleeping 200 ms", func() (*server, error) { return b.serveCanned(injected) }, injected, target{}, target{}},
		{"200 ms injected", b.serving(fixed), injected, within(2), within(10)},
		{"log-normal, 200 ms and 1 s", b.serving(spread), p99, within(10), within(10)},
	} {
		s, err := c.launch()
		if err != nil {
			return err
		}
		connections := waitingAtOnce / b.shrink
		all, waiting, err := b.waves(s, connections)
		s.stop()
		if err != nil {
			return err
		}
		cold, took := all[:connections], all[connections:]
		basis := fmt.Sprintf("%d requests, up to %d waiting at once", len(took), waiting)
		b.report(c.name+": median ÷ asked", float64(quantile(took, 0.5))/float64(median), c.forMedian, basis)
		b.report(c.name+": p99 ÷ asked", float64(quantile(took, 0.99))/float64(c.p99), c.forP99, "")
		b.report(c.name+": first wave's p99", float64(quantile(cold, 0.99))/float64(c.p99), target{}, "in a process that has just started")
	}
	return nil
}

// caller is one connection, and the times of its latest request.
type caller struct {
	conn       net.Conn
	answers    *bufio.Reader
	sent, done time.Time
	err        error
}

// waves times requests on open connections. Each wave sends one on each, evenly over nine tenths of
// the delay, so that all wait at once. The first wave warms up, and is reported apart.
func (b *bench) waves(s *server, connections int) (took []time.Duration, mostWaiting int, err error) {
	callers := make([]caller, connections)
	for i := range callers {
		conn, err := net.Dial("tcp", s.address)
		if err != nil {
			return nil, 0, fmt.Errorf("connection %d (is ulimit -n high enough?): %w", i+1, err)
		}
		defer conn.Close()
		callers[i] = caller{conn: conn, answers: bufio.NewReaderSize(conn, 2048)}
	}
	var messages [][]byte
	for _, body := range small.requests() {
		messages = append(messages, fmt.Appendf(nil, "POST /xacml HTTP/1.1\r\nHost: %s\r\nContent-Length: %d\r\n\r\n%s", s.address, len(body), body))
	}
	for range 1 + 2*b.rounds {
		var answered sync.WaitGroup
		for i := range callers {
			answered.Go(callers[i].await)
		}
		time.Sleep(injected / 2)
		begin := time.Now()
		for i := range callers {
			time.Sleep(time.Until(begin.Add(injected * 9 / 10 * time.Duration(i) / time.Duration(len(callers)))))
			callers[i].sent = time.Now()
			_, _ = callers[i].conn.Write(messages[i%len(messages)]) // a failure shows when the answer is read
		}
		answered.Wait()
		waiting, lastSent := 0, callers[len(callers)-1].sent
		for _, c := range callers {
			if c.err != nil {
				return nil, 0, c.err
			}
			took = append(took, c.done.Sub(c.sent))
			if c.done.After(lastSent) {
				waiting++
			}
		}
		mostWaiting = max(mostWaiting, waiting)
	}
	return took, mostWaiting, nil
}

func (c *caller) await() {
	_ = c.conn.SetReadDeadline(time.Now().Add(time.Minute))
	_, c.err = c.answers.Peek(1)
	c.done = time.Now()
	if c.err != nil {
		return
	}
	response, err := http.ReadResponse(c.answers, nil)
	if err != nil {
		c.err = err
		return
	}
	_, c.err = io.Copy(io.Discard, response.Body)
	if response.StatusCode != http.StatusOK {
		c.err = errors.New("the answer was " + response.Status)
	}
}
