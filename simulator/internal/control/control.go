// Package control is the API under /_sim: JSON, never subject to faults and never journalled.
package control

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// Call is one request to the control API.
type Call struct {
	Writer   http.ResponseWriter
	Request  *http.Request
	Process  *state.Process
	Instance *state.Instance
	// Vars are the variables of the route's path, unescaped.
	Vars map[string]string

	body []byte
}

// Handler answers a call, or returns the error that refuses it.
type Handler func(*Call) error

// Serve reads the call's body, and runs a handler.
func (c *Call) Serve(handler Handler) {
	body, release, refusal := c.Instance.Bodies.Read(c.Writer, c.Request, nil)
	defer release()
	c.Writer.Header().Set("Cache-Control", "no-store")
	c.Writer.Header().Set("X-Content-Type-Options", "nosniff")
	if c.body = body; refusal != nil {
		Refuse(c.Writer, refusal.Status, refusal.Detail)
	} else if err := handler(c); err != nil {
		writeProblem(c.Writer, problemOf(err))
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
	if _, ok := errors.AsType[state.LimitError](err); ok {
		status = http.StatusTooManyRequests
	}
	return problem(status, "%s", err)
}

func writeProblem(w http.ResponseWriter, p *client.Problem) {
	_ = writeJSON(w, p.Status, "application/problem+json", p) // a Problem always encodes
}

func writeJSON[T any](w http.ResponseWriter, status int, contentType string, value T) error {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_, _ = w.Write(body.Bytes()) // a client that has left is owed nothing
	return nil
}

func answer[T any](c *Call, status int, value T) error {
	return writeJSON(c.Writer, status, "application/json", value)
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

// decode reads the body as a JSON object with the keys of T, whatever its Content-Type says.
func decode[T any](c *Call) (value T, err error) {
	fields := map[string]reflect.Value{}
	var keys []string
	for field, target := range reflect.ValueOf(&value).Elem().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		fields[key], keys = target, append(keys, key)
	}
	var given map[string]json.RawMessage
	text, err := xacml.DecodeText(c.body, "")
	if err == nil {
		err = json.Unmarshal(text, &given)
	}
	if _, wrongType := errors.AsType[*json.UnmarshalTypeError](err); wrongType {
		err = errors.New("it is not an object")
	}
	if err != nil {
		return value, problem(http.StatusBadRequest, "the body must be a JSON object with keys from %s: %v", strings.Join(keys, ", "), err)
	}
	for key := range given {
		if !slices.Contains(keys, key) {
			return value, problem(http.StatusUnprocessableEntity, "unknown key %q: the keys are %s", key, strings.Join(keys, ", "))
		}
	}
	for _, key := range keys {
		if given[key] == nil {
			continue
		}
		if err := decodeValue(given[key], fields[key]); err != nil {
			return value, problem(http.StatusUnprocessableEntity, "%s: %v", key, err)
		}
	}
	return value, nil
}

// decodeValue says what is wanted, where encoding/json would speak of Go's types and time layouts.
func decodeValue(text json.RawMessage, target reflect.Value) error {
	err := json.Unmarshal(text, target.Addr().Interface())
	wrong, wrongType := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case err != nil && target.Type() == reflect.TypeFor[*time.Time]():
		return errors.New(`write an RFC 3339 time with its zone, such as "2030-01-31T20:00:00Z"`)
	case !wrongType:
		return err
	}
	wanted := "a string"
	switch target.Interface().(type) {
	case *scenarios.Duration:
		wanted = `a string with a unit, such as "90s" or "2h"`
	case bool, *bool:
		wanted = "true or false"
	}
	return errors.New("a JSON " + wrong.Value + " does not fit here: write " + wanted)
}

// noParameters guards a call that acts on everything, where a parameter would seem to narrow it.
func (c *Call) noParameters(advice string) error {
	if c.Request.URL.RawQuery != "" {
		return problem(http.StatusBadRequest, "this call takes no parameters: %s", advice)
	}
	return nil
}

// onlyParameters refuses a misspelt or unreadable query parameter, which would otherwise select everything without a word.
func (c *Call) onlyParameters(known ...string) error {
	query, err := url.ParseQuery(c.Request.URL.RawQuery)
	if err != nil {
		return problem(http.StatusBadRequest, "the query cannot be read (%v): percent-encode its values", err)
	}
	for name, values := range query {
		if len(values) > 1 {
			return problem(http.StatusBadRequest, "the parameter %q is given more than once: give one value", name)
		}
		if !slices.Contains(known, name) {
			return problem(http.StatusBadRequest, "unknown parameter %q: use %s", name, strings.Join(known, ", "))
		}
	}
	return nil
}

// number reads a query parameter between least and most, or gives the fallback when it is absent.
func (c *Call) number(name string, fallback, least, most int) (int, error) {
	text := c.Request.URL.Query().Get(name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, problem(http.StatusBadRequest, "%s: %q is not a whole number from %d to %d", name, text, least, most)
	}
	return n, nil
}

func (c *Call) mvpdID() scenarios.MVPDID { return scenarios.MVPDID(c.Vars["id"]) }

func (c *Call) mvpd() (*state.HostedMVPD, error) { return c.Instance.Snapshot().MVPD(c.mvpdID()) }

func sizeAsJSON[T any](value T) int {
	text, _ := json.Marshal(value) // the scenario's own types always encode
	return len(text)
}
