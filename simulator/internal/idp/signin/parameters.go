package signin

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

const (
	// carrier is the form's hidden field. It carries the protocol's parameters as they came, so that the
	// form works whatever the simulator has forgotten, and a signature over them still holds.
	carrier = "request"
	// pendingQuery starts the query of a form's action, where the protocol's parameters did not come in the URL.
	pendingQuery = "pending="
	// maxParameters leaves room for the largest SAML message, in base64 and escaped.
	maxParameters = 256 << 10
)

// Parameters are those of a protocol, from the query and the body together.
type Parameters struct {
	url.Values
	// Raw is the same as it was sent, without what the viewer entered.
	Raw string
	// entered has the fields of the login form, and carried says that the request came from one of our pages.
	entered url.Values
	carried bool
}

func readParameters(query, body, contentType string) (Parameters, error) {
	mediaType, _, _ := strings.Cut(strings.ToLower(contentType), ";")
	if body != "" && (strings.HasPrefix(mediaType, "multipart/") || strings.HasSuffix(mediaType, "xml") || strings.HasSuffix(mediaType, "json")) {
		return Parameters{}, fmt.Errorf("the body is %.100s: send application/x-www-form-urlencoded", mediaType)
	}
	form, err := url.ParseQuery(body)
	if err != nil {
		return Parameters{}, fmt.Errorf("the body is not a URL-encoded form: %w", err)
	}
	p := Parameters{entered: maps.Clone(form), Raw: withoutEntered(query + "&" + body)}
	maps.DeleteFunc(p.entered, func(name string, _ []string) bool { return !isEntered(name) })
	// OAuth has a parameter of the same name, but with it comes a client_id.
	p.carried = form.Has(carrier) && !form.Has("client_id")
	if p.carried {
		p.Raw = withoutEntered(form.Get(carrier))
	}
	if len(p.Raw) > maxParameters {
		return Parameters{}, fmt.Errorf("the parameters are over the limit of %d KiB", maxParameters>>10)
	}
	if p.Values, err = url.ParseQuery(p.Raw); err != nil {
		return Parameters{}, fmt.Errorf("the query is not URL-encoded: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(p.Values)) {
		// A client that sends the same in the query and the body means it once.
		if p.Values[name] = slices.Compact(p.Values[name]); len(p.Values[name]) > 1 {
			return Parameters{}, fmt.Errorf("the parameter %.100q is given twice, with different values", name)
		}
	}
	return p, nil
}

// ReadParameters reads a request that no browser makes.
func ReadParameters(x *exchange.Exchange) (url.Values, error) {
	p, err := readParameters(x.Request.URL.RawQuery, string(x.Body), x.Request.Header.Get("Content-Type"))
	return p.Values, err
}

// action returns a URL that stands for the whole request, for scripts that post no hidden field.
func (v *Visit) action(path string) string {
	if withoutEntered(v.Request.URL.RawQuery) == v.Raw {
		return v.URL(path) + "?" + v.Raw
	}
	// A posted request can be too long for a URL. A form that is shown again gets the same handle, and takes no more room.
	handle := fmt.Sprintf("%.16x", sha256.Sum256([]byte(v.Raw)))
	v.Logins.Pending.Put(handle, strings.Clone(v.Raw), time.Time{})
	return v.URL(path) + "?" + pendingQuery + handle
}

// read finds the parameters, also behind the handle that action gave out.
func (v *Visit) read() (Parameters, error) {
	query, held := v.Request.URL.RawQuery, true
	if handle, ok := strings.CutPrefix(query, pendingQuery); ok && !strings.Contains(handle, "&") {
		query, held = v.Logins.Pending.Get(handle)
	}
	p, err := readParameters(query, string(v.Body), v.Request.Header.Get("Content-Type"))
	if err == nil && !held && p.Raw == "" {
		err = errors.New("this MVPD holds no such pending request: post the form's hidden field too, or start the login again")
	}
	return p, err
}

func isEntered(name string) bool {
	return slices.Contains([]string{"username", "password", "subscriber", "cancel"}, strings.ToLower(name))
}

// withoutEntered keeps a password out of the pages that carry the parameters on, and so out of the journal.
func withoutEntered(encoded string) string {
	var kept []string
	seen := map[string]bool{"": true}
	for pair := range strings.SplitSeq(encoded, "&") {
		escaped, _, _ := strings.Cut(pair, "=")
		if name, _ := url.QueryUnescape(escaped); !isEntered(name) && !seen[pair] {
			kept, seen[pair] = append(kept, pair), true
		}
	}
	return strings.Join(kept, "&")
}

// Limit refuses a text that is too long to keep or to hand back.
func Limit(name, text string, longest int) error {
	if len(text) > longest {
		return fmt.Errorf("%s is over the limit of %d bytes", name, longest)
	}
	return nil
}
