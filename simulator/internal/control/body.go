package control

import (
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// taking gives a handler the call's body.
func taking[T any](serve func(*Call, T) (any, error)) handler {
	return func(c *Call) (any, error) {
		var body T
		if _, err := decode(c.body, &body); err != nil {
			return nil, err
		}
		return serve(c, body)
	}
}

// decode reads a JSON object into a struct, whatever its Content-Type says. It also returns the object as it was given.
func decode(body []byte, into any) (given map[string]json.RawMessage, err error) {
	fields := reflect.ValueOf(into).Elem()
	var keys []string
	for field := range fields.Type().Fields() {
		keys = append(keys, strings.Split(field.Tag.Get("json"), ",")[0])
	}
	if body, err = xacml.DecodeText(body, ""); err == nil {
		err = json.Unmarshal(body, &given)
	}
	if _, wrongType := errors.AsType[*json.UnmarshalTypeError](err); wrongType {
		err = errors.New("it is not an object")
	}
	if err != nil {
		return nil, badRequest("the body must be a JSON object with keys from %s: %v", strings.Join(keys, ", "), err)
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		i := slices.Index(keys, key)
		if i < 0 {
			return nil, invalid("unknown key %q: the keys are %s", key, strings.Join(keys, ", "))
		}
		if err := decodeValue(given[key], fields.Field(i)); err != nil {
			return nil, invalid("%s: %v", key, err)
		}
	}
	return given, nil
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
	case scenarios.Duration, *scenarios.Duration:
		wanted = `a string with a unit, such as "90s" or "2h"`
	case bool, *bool:
		wanted = "true or false"
	}
	return errors.New("a JSON " + wrong.Value + " does not fit here: write " + wanted)
}
