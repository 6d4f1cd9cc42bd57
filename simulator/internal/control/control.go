// Package control is the API under /_sim: JSON, never subject to faults and never journalled.
package control

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// Call is one request to the control API.
type Call struct {
	Writer   http.ResponseWriter
	Request  *http.Request
	Process  *state.Process
	Instance *state.Instance
	// Snapshot is the instance's as the call came.
	Snapshot *state.Snapshot
	// Vars are the variables of the route's path, unescaped.
	Vars map[string]string

	body  []byte
	usage limits.Usage
}

// Handler answers a call, or returns the error that refuses it.
type Handler func(*Call) error

// Serve reads the call's body, and runs a handler.
func (c *Call) Serve(handler Handler) {
	c.usage = c.Process.Limits.Begin(c.Instance.Running, c.Writer, c.Request)
	defer c.usage.Release()
	c.Writer.Header().Set("Cache-Control", "no-store")
	c.Writer.Header().Set("X-Content-Type-Options", "nosniff")
	var err error
	c.body, err = c.usage.ReadBody(nil)
	if len(c.body) > 0 {
		err = c.usage.AdmitUpload(c.body)
	}
	if err == nil {
		err = handler(c)
	}
	if err != nil {
		c.usage.EndTurn()
		writeProblem(c.Writer, problemOf(err))
	}
}

// Listing marks a handler whose answer may be large. Such answers are built one at a time.
func Listing(handler Handler) Handler { return after((*limits.Usage).AdmitListing, handler) }

// PathListing is [Listing] for a handler that may have to search for paths.
func PathListing(handler Handler) Handler { return after((*limits.Usage).AdmitSearch, handler) }

func after(admit func(*limits.Usage) error, handler Handler) Handler {
	return func(c *Call) error {
		if err := admit(&c.usage); err != nil {
			return err
		}
		return handler(c)
	}
}

// Refuse answers with problem details.
func Refuse(w http.ResponseWriter, status int, detail string) {
	writeProblem(w, problem(status, "%s", detail))
}

func problem(status int, format string, args ...any) *client.Problem {
	return &client.Problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

func problemOf(err error) *client.Problem {
	if p, ok := errors.AsType[*client.Problem](err); ok {
		return p
	}
	if mistakes, ok := errors.AsType[scenarios.Mistakes](err); ok {
		p := problem(http.StatusUnprocessableEntity, "%s", mistakes)
		p.Mistakes = mistakes
		return p
	}
	status := http.StatusInternalServerError
	if _, ok := errors.AsType[*state.UnknownMVPDError](err); ok || errors.Is(err, state.ErrGone) {
		status = http.StatusNotFound
	}
	if refusal, ok := errors.AsType[*limits.Refusal](err); ok {
		status = refusal.Status
	}
	if errors.Is(err, limits.ErrAbandoned) {
		status = http.StatusServiceUnavailable
	}
	return problem(status, "%s", err)
}

func writeProblem(w http.ResponseWriter, p *client.Problem) {
	if p.Status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	body, _ := encode(p) // a Problem always encodes
	write(w, p.Status, "application/problem+json", body)
}

// encode gives a line of JSON.
func encode[T any](value T) ([]byte, error) {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return line.Bytes(), err
}

func write(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_, _ = w.Write(body) // a client that has left is owed nothing
}

func answer[T any](c *Call, status int, value T) error {
	body, err := encode(value)
	if err != nil {
		return err
	}
	return c.usage.WriteControlAnswer(len(body), func() error {
		write(c.Writer, status, "application/json", body)
		return nil
	})
}

func (c *Call) noContent(err error) error {
	if err == nil {
		c.Writer.WriteHeader(http.StatusNoContent)
	}
	return err
}

func createdOrOK(created bool) int {
	if created {
		return http.StatusCreated
	}
	return http.StatusOK
}

func (c *Call) mvpdID() scenarios.MVPDID { return scenarios.MVPDID(c.Vars["id"]) }

func (c *Call) mvpd() (*state.HostedMVPD, error) { return c.Snapshot.MVPD(c.mvpdID()) }

func sizeAsJSON[T any](value T) int {
	text, _ := json.Marshal(value) // the scenario's own types always encode
	return len(text)
}
