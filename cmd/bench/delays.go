package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync"
	"time"
)

const injected = 200 * time.Millisecond

func (b *bench) delays(ctx context.Context) error {
	const median, p99 = injected, time.Second
	for _, c := range []struct {
		name, latency     string
		p99               time.Duration
		forMedian, forP99 target
	}{
		{"canned, sleeping 200 ms", "", injected, target{}, target{}},
		{"200 ms injected", injected.String(), injected, within(2), within(10)},
		{"log-normal, 200 ms and 1 s", fmt.Sprintf("{median: %s, p99: %s}", median, p99), p99, within(10), within(10)},
	} {
		s, err := b.serveDelayed(ctx, c.latency)
		if err != nil {
			return err
		}
		took, err := b.waves(s)
		s.stop()
		if err != nil {
			return err
		}
		b.report(c.name+": median ÷ asked", float64(quantile(took, 0.5))/float64(median), c.forMedian, fmt.Sprint(len(took), " requests"))
		b.report(c.name+": p99 ÷ asked", float64(quantile(took, 0.99))/float64(c.p99), c.forP99, "")
	}
	return nil
}

// serveDelayed starts the simulator with a fault of this latency or, with none, the canned server.
func (b *bench) serveDelayed(ctx context.Context, latency string) (*server, error) {
	if latency == "" {
		return b.serveCanned(ctx, "<Response/>", injected)
	}
	return b.serve(ctx, "faults: {latency: "+latency+"}\n")
}

// caller is one connection, and the times of its latest request.
type caller struct {
	conn       net.Conn
	answers    *bufio.Reader
	sent, done time.Time
	err        error
}

// waves times requests on open connections. Each wave sends one on each, evenly over nine tenths of
// the delay, so that all wait at once. The first wave warms up, and does not count.
func (b *bench) waves(s *server) (took []time.Duration, err error) {
	callers := make([]caller, b.waiting)
	for i := range callers {
		conn, err := net.Dial("tcp", s.address)
		if err != nil {
			return nil, fmt.Errorf("connection %d (is ulimit -n high enough?): %w", i+1, err)
		}
		defer conn.Close()
		callers[i] = caller{conn: conn, answers: bufio.NewReaderSize(conn, 2048)}
	}
	var messages [][]byte
	for _, body := range requests() {
		messages = append(messages, fmt.Appendf(nil, "POST /xacml HTTP/1.1\r\nHost: %s\r\nContent-Length: %d\r\n\r\n%s", s.address, len(body), body))
	}
	for range 1 + b.rounds {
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
		for _, c := range callers {
			if c.err != nil {
				return nil, c.err
			}
			took = append(took, c.done.Sub(c.sent))
		}
	}
	return took[b.waiting:], nil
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
