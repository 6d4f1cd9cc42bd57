// Package adapter is how a check reaches the code under test. It numbers questions, and takes them to a program,
// a URL or a Go function that wraps someone's broker or app.
package adapter

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"
)

// startUp is what an adapter gets for its first answer, since it may have to compile or start a server.
const startUp = time.Minute

// ErrStalled is in the error of a question that was not answered in time.
var ErrStalled = errors.New("the adapter has not answered")

// Remote is an adapter outside this process: a Command or a URL.
type Remote struct {
	// Command is a program and its arguments. It reads a question a line, and writes an answer a line.
	Command []string
	// Stderr gets the program's standard error, or a notice that the URL is awaited.
	Stderr io.Writer
	// URL is POSTed each question.
	URL string
}

// String names the adapter for a report, without the arguments, password or query that may hold a secret.
func (r Remote) String() string {
	if len(r.Command) > 0 {
		return filepath.Base(r.Command[0])
	}
	if address, err := url.Parse(r.URL); err == nil && r.URL != "" {
		return (&url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path}).String()
	}
	return "a Go function"
}

// Source says where an adapter is: a Remote one, or the function that Connect returns.
type Source[Q, A any] struct {
	Remote
	Connect func(simulatorURL string) func(context.Context, Q) (A, error)
}

// Adapter takes questions of the type Q, whose JSON has an "id", and gives answers of the type A.
// Several questions may be under way.
type Adapter[Q, A any] struct {
	// send returns once the question, which is also given as a line of JSON, has its place in line.
	send   func(ctx context.Context, call *Call[Q, A], line []byte)
	number func(q *Q, id int)
	// Close ends a program, and all that it started.
	Close func()

	mu       sync.Mutex
	asked    int
	starting atomic.Bool
}

// Open starts or reaches the adapter, and tells it the simulator's URL. number sets a question's id.
// A program is told to end as soon as ctx does.
func (s Source[Q, A]) Open(ctx context.Context, simulatorURL string, number func(q *Q, id int)) (*Adapter[Q, A], error) {
	a := &Adapter[Q, A]{number: number, Close: func() {}}
	a.starting.Store(true)
	switch {
	case s.Connect != nil:
		function := s.Connect(simulatorURL)
		a.send = func(ctx context.Context, call *Call[Q, A], line []byte) { go call.putTo(ctx, function, line) }
	case len(s.Command) > 0:
		p, err := startProgram(ctx, s.Remote, simulatorURL)
		if err != nil {
			return nil, err
		}
		a.send = func(_ context.Context, call *Call[Q, A], line []byte) { p.send(call.ID, line, call.receive) }
		a.Close = p.close
	case s.URL != "":
		if s.Stderr != nil {
			_, _ = fmt.Fprintf(s.Stderr, "The simulator is at %s. Waiting for the adapter at %s\n", simulatorURL, s) // it is only a notice
		}
		e := &endpoint{url: s.URL, simulatorURL: simulatorURL, upBy: time.Now().Add(startUp), starting: &a.starting}
		a.send = func(ctx context.Context, call *Call[Q, A], line []byte) {
			go func() { call.receive(e.exchange(ctx, line)) }()
		}
	default:
		return nil, errors.New("no adapter is given")
	}
	return a, nil
}

// Call is a question under way.
type Call[Q, A any] struct {
	Question Q
	ID       int
	Sent     time.Time
	// Done is closed when the adapter has answered or failed, and Took is then how long that took.
	Done chan struct{}
	Took time.Duration

	// starting is the adapter's, and holds until its first answer.
	starting *atomic.Bool
	answer   A
	err      error
}

// Send numbers a question and puts it to the adapter. It does not wait for the answer.
func (a *Adapter[Q, A]) Send(ctx context.Context, q Q) *Call[Q, A] {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.asked++
	a.number(&q, a.asked)
	call := &Call[Q, A]{Question: q, ID: a.asked, Sent: time.Now(), Done: make(chan struct{}), starting: &a.starting}
	a.send(ctx, call, ascii(Line(q)))
	return call
}

// putTo gives the function a copy of the question, which it may sort or change.
func (c *Call[Q, A]) putTo(ctx context.Context, function func(context.Context, Q) (A, error), line []byte) {
	defer func() {
		if cause := recover(); cause != nil {
			c.err = fmt.Errorf("the adapter panicked: %v", cause)
		}
		c.end()
	}()
	var own Q
	_ = json.Unmarshal(line, &own) // it was encoded from a Q
	c.err = errors.New("the adapter's goroutine ended with no answer, as it does after t.Fatal")
	c.answer, c.err = function(ctx, own)
}

func (c *Call[Q, A]) receive(line []byte, err error) {
	if err == nil {
		c.answer, err = read[A](line, c.ID)
	}
	c.err = err
	c.end()
}

func (c *Call[Q, A]) end() {
	c.Took = time.Since(c.Sent)
	c.starting.Store(false)
	close(c.Done)
}

// Wait returns the answer, or after patience an error with [ErrStalled], and may then be called again.
// An adapter's first answer may take a minute longer.
func (c *Call[Q, A]) Wait(ctx context.Context, patience time.Duration) (none A, _ error) {
	if c.starting.Load() {
		patience += startUp
	}
	select {
	case <-c.Done:
		return c.answer, cmp.Or(ctx.Err(), c.err)
	case <-time.After(patience):
		return none, fmt.Errorf("%w question %d for %s: it must write one line for each question, and flush its output", ErrStalled, c.ID, patience)
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
