package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const soakFaults = `faults:
  - {probability: 0.01, latency: {median: 2ms, p99: 30ms}}
  - {every: 211, fail: http}
  - {every: 503, fail: reset}
  - {every: 997, fail: truncate}
  - {every: 1009, fail: malformed-xml}
  - {when: {subscriber: sub-1, resource: ch-1}, fail: hang}
`

// soaking keeps up load with faults, logins, broker profiles, sandboxes and reloads, and compares
// the last quarter of the time with the second. The first is for the bounded stores to fill.
func (b *bench) soaking() error {
	path, err := b.writeScenario("soak", small, generated, soakFaults)
	if err != nil {
		return err
	}
	s, err := b.serve(path, "--log-level", "error")
	if err != nil {
		return err
	}
	defer s.stop()
	ctx, cancel := context.WithCancel(b.ctx)
	defer cancel()
	var heap, goroutines []float64
	chores := append(soakChores(s, path), chore{b.soak / 200, func(context.Context, int) error {
		// The goal of the next collection follows the live heap, and not where in a cycle the sample falls.
		sample, err := s.metrics("go_memstats_next_gc_bytes", "go_goroutines")
		heap, goroutines = append(heap, sample[0]/1e6), append(goroutines, sample[1])
		return err
	}})
	var running sync.WaitGroup
	failures, done := make([]error, len(chores)), make([]int, len(chores))
	for i, c := range chores {
		running.Go(func() { done[i], failures[i] = c.repeat(ctx) })
	}
	rate, _, err := b.wrk(s, xacmlLoad(small.requests()), b.soak)
	cancel()
	running.Wait()
	if err := errors.Join(append(failures, err)...); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "soak of %s: %.0f requests a second, %d logins with a profile, %d by OAuth, %d hangs, %d sandboxes, %d reloads\n",
		b.soak, rate, done[0], done[1], done[2], done[3], done[4])
	b.drift("heap goal", heap, "MB")
	b.drift("goroutines", goroutines, "")
	return nil
}

func (b *bench) drift(what string, samples []float64, unit string) {
	n := len(samples)
	early, late := median(samples[n/4:n/2+1]), median(samples[3*n/4:])
	b.report(what+", last ÷ second quarter", late/early, atMost(1.1), fmt.Sprintf("%.0f against %.0f %s", late, early, unit))
}

// chore is something done again and again beside the load.
type chore struct {
	pause time.Duration
	do    func(ctx context.Context, n int) error
}

func (c chore) repeat(ctx context.Context) (n int, err error) {
	for ; ctx.Err() == nil; n++ {
		if err := c.do(ctx, n); err != nil && ctx.Err() == nil {
			return n, err
		}
		time.Sleep(c.pause)
	}
	return n, nil
}

func soakChores(s *server, path string) []chore {
	web := &http.Client{
		Transport:     &http.Transport{MaxIdleConnsPerHost: 8},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	sim := client.New(s.url(), client.WithHTTPClient(web))
	someone := func(n int) subscribers.ID { return subscribers.ID(fmt.Sprint("sub-", 1+n%small.subscribers)) }
	scenario, unreadable := os.ReadFile(path)
	return []chore{
		{0, func(ctx context.Context, n int) error {
			_, err := sim.MVPD("Bench").Login(ctx, client.LoginRequest{Subscriber: someone(n), ServiceProvider: "app", Device: fmt.Sprint(n)})
			return err
		}},
		{0, func(_ context.Context, n int) error {
			response, err := web.PostForm(s.url()+"/oauth/authorize?response_type=code&client_id=app&redirect_uri=https://app.example.com/",
				url.Values{"username": {string(someone(n))}, "password": {subscribers.DefaultPassword}})
			_, err = bodyOf(response, err)
			if err == nil && !strings.Contains(response.Header.Get("Location"), "code=") {
				err = errors.New("a login by OAuth gave " + response.Status + " and no code")
			}
			return err
		}},
		{0, func(context.Context, int) error {
			impatient := http.Client{Timeout: 50 * time.Millisecond}
			_, _ = bodyOf(impatient.Post(s.url()+"/xacml", "text/xml", strings.NewReader(request("sub-1", "ch-1")))) // it is meant to time out
			return nil
		}},
		{20 * time.Millisecond, func(ctx context.Context, n int) error {
			sandbox, err := sim.CreateSandbox(ctx, fmt.Sprint(n%50), nil)
			if err != nil {
				return err
			}
			return sandbox.MVPD("Bench").Slow(ctx, time.Millisecond)
		}},
		{time.Second, func(_ context.Context, n int) error {
			return errors.Join(unreadable, os.WriteFile(path, fmt.Appendf(scenario, "description: edit %d\n", n), 0o600))
		}},
	}
}
