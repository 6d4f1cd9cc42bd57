package broker

import (
	"bytes"
	"io"
	"maps"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
)

// gate stands before the simulator, and holds its decisions back while it is shut. So the check decides which
// requests are under way together, and in which order they are answered, however fast the machine is.
type gate struct {
	simulator http.Handler

	mu sync.Mutex
	// room is how many more answers it will hold.
	room int
	held []*heldAnswer
}

// heldAnswer is sent in two parts: all but its last byte, and then that.
type heldAnswer struct {
	length int
	// padded takes the length to which the body is padded with blank lines. Only its first value counts.
	padded chan int
	end    chan struct{}
}

func (a *heldAnswer) begin(length int) { a.padded <- length }

// send sends whatever has not been sent.
func (a *heldAnswer) send() {
	a.begin(a.length)
	close(a.end)
}

func (g *gate) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	g.mu.Lock()
	shut := g.room > 0
	g.mu.Unlock()
	if !shut || strings.Contains(r.URL.Path, "/_sim/") || strings.HasSuffix(r.URL.Path, "/saml/metadata") {
		g.simulator.ServeHTTP(w, r)
		return
	}
	response, err := actor.Local{Handler: g.simulator}.RoundTrip(r)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body) // it is in memory
	answer := g.hold(len(body))
	select {
	case length := <-answer.padded:
		body = append(body, bytes.Repeat([]byte("\n"), length-len(body))...)
	case <-r.Context().Done():
		return
	}
	maps.Copy(w.Header(), response.Header)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(response.StatusCode)
	last := max(0, len(body)-1)
	// The writes fail only if the broker has left, as it may.
	_, _ = w.Write(body[:last])
	_ = http.NewResponseController(w).Flush()
	select {
	case <-answer.end:
		_, _ = w.Write(body[last:])
	case <-r.Context().Done():
	}
}

// hold lets the answer go at once if the gate has opened since the request came.
func (g *gate) hold(length int) *heldAnswer {
	answer := &heldAnswer{length: length, padded: make(chan int, 2), end: make(chan struct{})}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.room == 0 {
		answer.send()
	} else {
		g.room, g.held = g.room-1, append(g.held, answer)
	}
	return answer
}

// shut holds the answers to so many of the next requests.
func (g *gate) shut(requests int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.room = requests
}

func (g *gate) holds() int {
	g.mu.Lock()
	defer g.mu.Unlock()
	return len(g.held)
}

// open returns the answers that are held, in the order of their requests, for the caller to send.
func (g *gate) open() []*heldAnswer {
	g.mu.Lock()
	defer g.mu.Unlock()
	held := g.held
	g.room, g.held = 0, nil
	return held
}
