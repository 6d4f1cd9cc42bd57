// Package control is the API under /_sim: JSON, never subject to faults and never journalled.
// openapi.yaml says what each route does.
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
	// mvpd is set on a route that is ofMVPD.
	mvpd *state.HostedMVPD
	// created is set by a handler whose answer is a 201.
	created bool
}

// handler returns what to answer in JSON, a [rawAnswer], or nil for a 204.
type handler func(*Call) (any, error)

// rawAnswer is what remains to be sent for a handler that has set its own Content-Type.
type rawAnswer []byte

// Serve answers the call.
func (c *Call) Serve(route Route) {
	c.Writer.Header().Set("Cache-Control", "no-store")
	c.Writer.Header().Set("X-Content-Type-Options", "nosniff")
	answer, err := c.answer(route)
	limits.RenewDeadline(c.Writer)
	switch {
	case err != nil:
		writeProblem(c.Writer, err)
		return
	case answer == nil:
		c.Writer.WriteHeader(http.StatusNoContent)
	case c.created:
		c.Writer.WriteHeader(http.StatusCreated)
	}
	_, _ = c.Writer.Write(answer) // a client that has left is owed nothing
}

func (c *Call) answer(route Route) (answer []byte, err error) {
	var refusal *limits.Refusal
	if c.body, refusal = limits.ReadBody(c.Writer, c.Request); refusal != nil {
		return nil, refusal
	}
	if route.traits&rootOnly != 0 && !c.atRoot() {
		return nil, notFound("sandboxes do not nest: use /_sim/sandboxes at the root")
	}
	if route.traits&ofMVPD != 0 {
		if c.mvpd, err = c.Snapshot.MVPD(c.mvpdID()); err != nil {
			return nil, err
		}
	}
	if route.traits&large != 0 {
		// A long answer has no body to go by, and YAML's aliases make much of a short one.
		end, err := c.Process.Work.Begin(c.Request.Context(), max(limits.LargestBody/4, len(c.body)))
		if err != nil {
			return nil, problem(http.StatusServiceUnavailable, "the connection ended while the call waited for other large ones")
		}
		defer end()
	}
	value, err := route.serve(c)
	if raw, isRaw := value.(rawAnswer); isRaw || value == nil || err != nil {
		return raw, err
	}
	c.Writer.Header().Set("Content-Type", "application/json")
	answer, err = encode(value)
	return c.withoutOutsideTokens(answer), err
}

func (c *Call) atRoot() bool { return c.Instance == c.Process.Root }

func (c *Call) mvpdID() scenarios.MVPDID { return scenarios.MVPDID(c.Vars["id"]) }

// list is an answer with one key, which names what it lists. It never holds a null.
func list[T any](key string, items []T) map[string][]T {
	return map[string][]T{key: append([]T{}, items...)}
}

// encode gives a line of JSON.
func encode(value any) ([]byte, error) {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return line.Bytes(), err
}

// Refuse answers with problem details.
func Refuse(w http.ResponseWriter, status int, detail string) {
	writeProblem(w, problem(status, "%s", detail))
}

func problem(status int, format string, args ...any) error {
	return &limits.Refusal{Status: status, Detail: fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) error {
	return problem(http.StatusBadRequest, format, args...)
}
func notFound(format string, args ...any) error { return problem(http.StatusNotFound, format, args...) }
func conflict(format string, args ...any) error { return problem(http.StatusConflict, format, args...) }
func invalid(format string, args ...any) error {
	return problem(http.StatusUnprocessableEntity, format, args...)
}

func writeProblem(w http.ResponseWriter, err error) {
	p := client.Problem{Type: "about:blank", Status: http.StatusInternalServerError, Detail: err.Error()}
	if mistakes, ok := errors.AsType[scenarios.Mistakes](err); ok {
		p.Status, p.Mistakes = http.StatusUnprocessableEntity, mistakes
	} else if refusal, ok := errors.AsType[*limits.Refusal](err); ok {
		p.Status = refusal.Status
	}
	p.Title = http.StatusText(p.Status)
	body, _ := encode(p) // a Problem always encodes
	w.Header().Set("Content-Type", "application/problem+json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(p.Status)
	_, _ = w.Write(body) // a client that has left is owed nothing
}
