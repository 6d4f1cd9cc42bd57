package control

import (
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// decode reads the body as a JSON object with the keys of T, whatever its Content-Type says.
func decode[T any](c *Call) (value T, err error) {
	fields := map[string]reflect.Value{}
	var keys []string
	for field, target := range reflect.ValueOf(&value).Elem().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		fields[key], keys = target, append(keys, key)
	}
	given, err := decodeObject(c)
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

func decodeObject(c *Call) (object map[string]json.RawMessage, err error) {
	text, err := xacml.DecodeText(c.body, "")
	if err == nil {
		err = json.Unmarshal(text, &object)
	}
	if _, wrongType := errors.AsType[*json.UnmarshalTypeError](err); wrongType {
		err = errors.New("it is not an object")
	}
	return object, err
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
