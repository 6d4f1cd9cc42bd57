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
	// Simulator and Guard let a demo call the simulator as any client would.
	Simulator http.Handler
	Guard     *Guard
	// Snapshot is the instance's as the call came.
	Snapshot *state.Snapshot
	// Vars are the variables of the route's path, unescaped.
	Vars map[string]string

	body []byte
	// endWork lets other large work go on.
	endWork func()
}

// Handler answers a call, or returns the error that refuses it.
type Handler func(*Call) error

// Serve reads the call's body, and runs a handler.
func (c *Call) Serve(handler Handler) {
	c.Writer.Header().Set("Cache-Control", "no-store")
	c.Writer.Header().Set("X-Content-Type-Options", "nosniff")
	body, refusal := limits.ReadBody(c.Writer, c.Request)
	if refusal != nil {
		Refuse(c.Writer, refusal.Status, refusal.Detail)
		return
	}
	c.body, c.endWork = body, func() {}
	if err := handler(c); err != nil {
		writeProblem(c.Writer, problemOf(err))
	}
}

// Large marks a handler that reads YAML or builds a long answer, and so waits for other large work.
func Large(handler Handler) Handler {
	// A long answer has no body to go by, and YAML's aliases make much of a short one.
	const least = limits.LargestBody / 4
	return func(c *Call) (err error) {
		if c.endWork, err = c.Process.Work.Begin(c.Request.Context(), max(least, len(c.body))); err != nil {
			return problem(http.StatusServiceUnavailable, "the connection ended while the call waited for other large ones")
		}
		defer c.endWork()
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
	return problem(status, "%s", err)
}

func writeProblem(w http.ResponseWriter, p *client.Problem) {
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
	body = c.withoutOutsideTokens(body)
	c.endWork()
	limits.RenewDeadline(c.Writer)
	write(c.Writer, status, "application/json", body)
	return nil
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
