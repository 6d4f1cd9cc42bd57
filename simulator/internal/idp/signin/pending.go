package signin

import (
	"errors"
	"strings"
)

// pendingQuery starts the query of a form's action, where the protocol's parameters did not come in the URL.
const pendingQuery = "pending="

// action returns a URL that stands for the whole request, for scripts that post no hidden field.
func (v *Visit) action(path string) string {
	if withoutEntered(v.Request.URL.RawQuery) == v.Raw {
		return v.URL(path) + "?" + v.Raw
	}
	// A posted request can be too long for a URL.
	return v.URL(path) + "?" + pendingQuery + v.Logins.Hold(v.Raw)
}

// read finds the parameters, also behind the handle that action gave out.
func (v *Visit) read() (Parameters, error) {
	query, forgotten := v.Request.URL.RawQuery, false
	if handle, ok := strings.CutPrefix(query, pendingQuery); ok && !strings.Contains(handle, "&") {
		query, ok = v.Logins.Held(handle)
		forgotten = !ok
	}
	p, err := readParameters(query, string(v.Body), v.Request.Header.Get("Content-Type"))
	if err == nil && forgotten && p.Raw == "" {
		err = errors.New("this MVPD holds no such pending request: post the form's hidden field too, or start the login again")
	}
	return p, err
}
