package client

import (
	"context"
	"encoding/json"
	"net/netip"
	"net/url"
	"strconv"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// PathID names a path by its kind and its name: reason:entitled, rule:blackout, obligation:log, fault:slow,
// or for an app profile:regular.
type PathID string

// Path is one way through a scenario. To take a reachable one, make the Setup calls in order and POST
// Request to the MVPD's /xacml, or send HTTP where that is set.
type Path struct {
	ID          PathID `json:"path"`
	Description string `json:"description"`
	Reachable   bool   `json:"reachable"`
	// Why says why the path is not reachable.
	Why string `json:"why,omitempty"`
	// Undecided is set, and Reachable is not, when the search ended at its bound with neither a request nor a proof.
	Undecided bool `json:"undecided,omitempty"`

	// Subscriber to Requestor repeat what the request asks. Resource is an id or an MRSS document.
	Subscriber subscribers.ID     `json:"subscriber"`
	Resource   string             `json:"resource"`
	Rating     subscribers.Rating `json:"rating,omitempty"`
	IP         netip.Addr         `json:"ip,omitzero"`
	Action     string             `json:"action,omitempty"`
	Requestor  string             `json:"requestor,omitempty"`

	// Decision and Reason are empty when the answer has no decision that can be read.
	Decision    scenarios.Decision       `json:"decision"`
	Reason      scenarios.Reason         `json:"reason"`
	Obligations []scenarios.ObligationID `json:"obligations"`
	// Failure is how a fault breaks the answer.
	Failure scenarios.FailureKind `json:"failure,omitempty"`
	// Outcomes lists what a correct broker may make of the answer. It is empty unless Endpoint is authz.
	Outcomes []Outcome `json:"outcomes"`

	// Endpoint is where a reachable path is taken: at authz with Request, and anywhere else with HTTP.
	Endpoint scenarios.Endpoint `json:"endpoint,omitempty"`
	// Request is XML: bare XACML, or a SAML query in SOAP. It is empty unless Endpoint is authz.
	Request string `json:"request"`
	// SignAs is the service provider that must issue and sign the SAML message, where the scenario demands that.
	SignAs string `json:"sign_as,omitempty"`
	// HTTP takes the place of Request for a fault of a login or of the broker, and for all of an app's paths.
	HTTP  []PathRequest `json:"http,omitempty"`
	Setup []SetupCall   `json:"setup"`
}

// Outcome is what a broker makes of an MVPD's answer for one resource.
type Outcome string

// The outcomes. All but the first are refusals.
const (
	OutcomePermit   Outcome = "permit"
	OutcomeDeny     Outcome = "deny"
	OutcomeUpgrade  Outcome = "upgrade"
	OutcomeParental Outcome = "parental"
	OutcomeError    Outcome = "error"
)

// SetupCall is a call of the control API.
type SetupCall struct {
	Method string `json:"method"`
	// Path starts with /_sim, and is appended to the base URL of the simulator or sandbox.
	Path string          `json:"path"`
	Body json.RawMessage `json:"body,omitempty"`
}

// PathRequest is a request to an endpoint other than /xacml. Redirects are not to be followed.
type PathRequest struct {
	Method string `json:"method"`
	// URL is appended to the base URL of the simulator or sandbox. One that starts with /_sim is the control API's.
	URL     string            `json:"url"`
	Headers map[string]string `json:"headers,omitempty"`
	Body    string            `json:"body,omitempty"`
	// Keep names values of the answer, each a key of its JSON or a parameter of its Location. In the
	// requests that follow, {name} stands for that value.
	Keep []string `json:"keep,omitempty"`
}

// AppOutcome is one of an app's paths that an answer of the broker took.
type AppOutcome struct {
	Path PathID `json:"path"`
	// MVPD is the scenario for which it counts. It is empty, and counts for all, when the call named no MVPD.
	MVPD scenarios.MVPDID `json:"mvpd,omitempty"`
}

// PathSet says whose paths through a scenario are meant.
type PathSet int

const (
	// BrokerPaths are the MVPD's answers: reason:…, rule:…, obligation:… and fault:….
	BrokerPaths PathSet = iota
	// AppPaths are the broker's answers that a correct app must handle: session:…, profile:…, logout:…, source:… and error:….
	AppPaths
	// AppPathsWithAllErrors adds the errors that only an injected fault or a malformed call gives.
	AppPathsWithAllErrors
)

func (s PathSet) query() url.Values {
	if s == BrokerPaths {
		return url.Values{}
	}
	return url.Values{"for": {"app"}, "all_errors": {strconv.FormatBool(s == AppPathsWithAllErrors)}}
}

// Paths lists the paths through the scenario as it now stands.
func (m *MVPD) Paths(ctx context.Context) ([]Path, error) {
	return m.PathsOf(ctx, BrokerPaths)
}

// PathsOf lists one set of paths through the scenario as it now stands.
func (m *MVPD) PathsOf(ctx context.Context, set PathSet) ([]Path, error) {
	return list[Path](ctx, m.client, m.path("/paths?"+set.query().Encode()), "paths")
}
