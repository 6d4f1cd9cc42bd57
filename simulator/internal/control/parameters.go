package control

import (
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// noParameters guards a call that acts on everything, where a parameter would seem to narrow it.
func (c *Call) noParameters(advice string) error {
	if c.Request.URL.RawQuery != "" {
		return badRequest("this call takes no parameters: %s", advice)
	}
	return nil
}

// query is a call's parameters. Reading one that is wrong gives its default, and err keeps the first mistake.
type query struct {
	url.Values
	err error
}

// query refuses a misspelt or unreadable parameter, which would otherwise select everything without a word.
func (c *Call) query(known ...string) *query {
	values, err := url.ParseQuery(c.Request.URL.RawQuery)
	q := &query{Values: values}
	q.require(err == nil, "the query cannot be read (%v): percent-encode its values", err)
	for name, given := range values {
		q.require(len(given) == 1, "the parameter %q is given more than once: give one value", name)
		q.require(slices.Contains(known, name), "unknown parameter %q: use %s", name, strings.Join(known, ", "))
	}
	return q
}

func (q *query) require(holds bool, format string, args ...any) {
	if !holds && q.err == nil {
		q.err = badRequest(format, args...)
	}
}

func (q *query) number(name string, fallback, least, most int) int {
	n, err := strconv.Atoi(q.Get(name))
	if err == nil && least <= n && n <= most {
		return n
	}
	q.require(q.Get(name) == "", "%s: %q is not a whole number from %d to %d", name, q.Get(name), least, most)
	return fallback
}

func (q *query) flag(name string) bool {
	value, err := strconv.ParseBool(q.Get(name))
	q.require(err == nil || !q.Has(name), "%s: %q is neither true nor false", name, q.Get(name))
	return value
}

// search reads the parameters search, offset and limit, each with a prefix.
func (q *query) search(prefix string, most int) client.Search {
	return client.Search{Text: q.Get(prefix + "search"), Offset: q.number(prefix+"offset", 0, 0, math.MaxInt32), Limit: q.number(prefix+"limit", 100, 1, most)}
}

// finds reports whether the text of a search is a part of any of the names, in any letter case.
func finds(text string, names ...string) bool {
	text = strings.ToLower(text)
	return slices.ContainsFunc(names, func(name string) bool { return strings.Contains(strings.ToLower(name), text) })
}

// choice reads a parameter with fixed values. A misspelt one would match nothing, and a test that expects no entry would pass.
func choice[T ~string](q *query, name string, values ...T) T {
	var known []string
	for _, value := range values {
		if strings.EqualFold(string(value), q.Get(name)) {
			return value
		}
		known = append(known, string(value))
	}
	q.require(q.Get(name) == "", "%s: %q is not one of %s", name, q.Get(name), strings.Join(known, ", "))
	return ""
}
