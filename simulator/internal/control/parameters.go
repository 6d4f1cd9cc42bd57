package control

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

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

// flag reads a parameter that is true or false.
func (c *Call) flag(name string) (bool, error) {
	query := c.Request.URL.Query()
	value, err := strconv.ParseBool(query.Get(name))
	if err != nil && query.Has(name) {
		return false, problem(http.StatusBadRequest, "%s: %q is neither true nor false", name, query.Get(name))
	}
	return value, nil
}

// choice reads a parameter with fixed values. A misspelt one would match nothing, and a test that expects no entry would pass.
func choice[T ~string](c *Call, name string, values ...T) (T, error) {
	text := c.Request.URL.Query().Get(name)
	if text == "" {
		return "", nil
	}
	var known []string
	for _, value := range values {
		if strings.EqualFold(string(value), text) {
			return value, nil
		}
		known = append(known, string(value))
	}
	return "", problem(http.StatusBadRequest, "%s: %q is not one of %s", name, text, strings.Join(known, ", "))
}
