package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

const injected = 200 * time.Millisecond

func (b *bench) delays(ctx context.Context) error {
	const median, p99 = injected, time.Second
	for _, c := range []struct {
		name, latency     string
		p99               time.Duration
		forMedian, forP99 target
	}{
		{"200 ms injected", injected.String(), injected, within(2), within(10)},
		{"log-normal, 200 ms and 1 s", fmt.Sprintf("{median: %s, p99: %s}", median, p99), p99, within(10), within(10)},
	} {
		s, err := b.serve(ctx, "faults: {latency: "+c.latency+"}\n")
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

// waves times requests on open connections. Each wave sends one on each, evenly over nine tenths of
// the delay, so that all wait at once. The first wave warms up, and does not count.
func (b *bench) waves(s *server) (all []time.Duration, err error) {
	conns := make([]net.Conn, b.waiting)
	for i := range conns {
		if conns[i], err = net.Dial("tcp", strings.TrimPrefix(s.url, "http://")); err != nil {
			return nil, fmt.Errorf("connection %d (is ulimit -n high enough?): %w", i+1, err)
		}
		defer conns[i].Close()
	}
	bodies := requests()
	for range 1 + b.rounds {
		var wave errgroup.Group
		took, begin := make([]time.Duration, len(conns)), time.Now().Add(injected/2)
		for i, conn := range conns {
			at := begin.Add(injected * 9 / 10 * time.Duration(i) / time.Duration(len(conns)))
			wave.Go(func() (err error) {
				took[i], err = timeRequest(conn, bodies[i%len(bodies)], at)
				return err
			})
		}
		if err := wave.Wait(); err != nil {
			return nil, err
		}
		all = append(all, took...)
	}
	return all[len(conns):], nil
}

func timeRequest(conn net.Conn, body string, at time.Time) (time.Duration, error) {
	message := fmt.Appendf(nil, "POST /xacml HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
	answers := bufio.NewReader(conn)
	_ = conn.SetDeadline(at.Add(time.Minute))
	time.Sleep(time.Until(at))
	sent := time.Now()
	_, _ = conn.Write(message) // a failure shows when the answer is read
	response, err := http.ReadResponse(answers, nil)
	took := time.Since(sent)
	if err != nil {
		return 0, err
	}
	if response.StatusCode != http.StatusOK {
		return 0, errors.New("the answer was " + response.Status)
	}
	_, err = io.Copy(io.Discard, response.Body)
	return took, err
}
