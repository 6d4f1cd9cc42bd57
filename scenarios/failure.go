package scenarios

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// Failure is how a fault breaks an answer.
type Failure struct {
	Kind       FailureKind `json:"kind" required:"" doc:"What goes wrong."`
	Status     int         `json:"status,omitempty" min:"200" max:"599" doc:"For http: the status. Default: 503."`
	RetryAfter Duration    `json:"retry_after,omitempty" doc:"For http: the Retry-After header."`
	Body       string      `json:"body,omitempty" doc:"For http: the body."`
	Rate       int         `json:"rate,omitempty" min:"1" max:"1000000000" doc:"For drip: bytes a second. Default: 100."`
	Code       ErrorCode   `json:"code,omitempty" doc:"For error: the broker's error code."`
}

func (Failure) shorthand() string { return "kind" }

// FailureKind names a way to fail.
type FailureKind string

// Failures of the connection and of HTTP, on any endpoint.
const (
	FailHTTP     FailureKind = "http"
	FailReset    FailureKind = "reset"
	FailClose    FailureKind = "close"
	FailHang     FailureKind = "hang"
	FailTruncate FailureKind = "truncate"
	FailDrip     FailureKind = "drip"
	FailGarbage  FailureKind = "garbage"
	FailEmpty    FailureKind = "empty"
	FailHTML     FailureKind = "html"
)

// Failures of a XACML answer.
const (
	FailMalformedXML   FailureKind = "malformed-xml"
	FailWrongNamespace FailureKind = "wrong-namespace"
	FailIndeterminate  FailureKind = "indeterminate"
	FailMissingResult  FailureKind = "missing-result"
	FailWrongResource  FailureKind = "wrong-resource"
)

// Failures of a SAML message: a login's answer, or a signed XACML answer.
const (
	FailBadSignature      FailureKind = "bad-signature"
	FailUnsigned          FailureKind = "unsigned"
	FailWrongKey          FailureKind = "wrong-key"
	FailExpired           FailureKind = "expired"
	FailNotYetValid       FailureKind = "not-yet-valid"
	FailWrongAudience     FailureKind = "wrong-audience"
	FailWrongIssuer       FailureKind = "wrong-issuer"
	FailWrongInResponseTo FailureKind = "wrong-in-response-to"
)

// Failures of a login, and of the broker.
const (
	FailLogin              FailureKind = "login-failed"
	FailRotateRefreshToken FailureKind = "rotate-refresh-token"
	FailError              FailureKind = "error"
)

// failureFamilies says where each kind can strike. No endpoints means anywhere.
var failureFamilies = [...]struct {
	endpoints []Endpoint
	kinds     []FailureKind
}{
	{nil, []FailureKind{FailHTTP, FailReset, FailClose, FailHang, FailTruncate, FailDrip, FailGarbage, FailEmpty, FailHTML}},
	{[]Endpoint{EndpointAuthz}, []FailureKind{FailMalformedXML, FailWrongNamespace, FailIndeterminate, FailMissingResult, FailWrongResource}},
	{[]Endpoint{EndpointAuthz, EndpointSAML}, []FailureKind{
		FailBadSignature, FailUnsigned, FailWrongKey, FailExpired, FailNotYetValid, FailWrongAudience, FailWrongIssuer, FailWrongInResponseTo,
	}},
	{[]Endpoint{EndpointSAML, EndpointOAuth}, []FailureKind{FailLogin}},
	{[]Endpoint{EndpointOAuth}, []FailureKind{FailRotateRefreshToken}},
	{[]Endpoint{EndpointBroker}, []FailureKind{FailError}},
}

// FailureKinds lists every kind that a file may use.
func FailureKinds() []FailureKind {
	var all []FailureKind
	for _, family := range failureFamilies {
		all = append(all, family.kinds...)
	}
	return all
}

func (FailureKind) choices() []string { return names(FailureKinds()...) }

func (k FailureKind) endpoints() []Endpoint {
	for _, family := range failureFamilies {
		if slices.Contains(family.kinds, k) {
			return family.endpoints
		}
	}
	return nil
}

const oneSecond = Duration(time.Second)

func (c *compiler) failure(f *Fault, at, endpointAt place) {
	fail := f.Fail
	if fail.Kind == "" {
		return
	}
	for _, parameter := range [...]struct {
		key  string
		kind FailureKind
	}{{"status", FailHTTP}, {"retry_after", FailHTTP}, {"body", FailHTTP}, {"rate", FailDrip}, {"code", FailError}} {
		if at.has(parameter.key) && fail.Kind != parameter.kind {
			c.wrong(at.keyItself(parameter.key), "%s belongs to the kind %s, not %s", parameter.key, parameter.kind, fail.Kind)
		}
	}
	switch fail.Kind {
	case FailHTTP:
		fail.Status = cmp.Or(fail.Status, 503)
	case FailDrip:
		fail.Rate = cmp.Or(fail.Rate, 100)
	case FailError:
		if !at.has("code") {
			c.wrong(at, "the kind error needs a code, as in {kind: error, code: network_connection_timeout}")
		}
	}
	allowed := fail.Kind.endpoints()
	if allowed == nil {
		return
	}
	if f.When.Endpoint == nil && !slices.Contains(allowed, EndpointAuthz) {
		f.When.Endpoint = allowed
	}
	for i, endpoint := range f.When.Endpoint {
		if !slices.ContainsFunc(allowed, func(e Endpoint) bool { return e.Covers(endpoint) }) {
			c.wrong(endpointAt.index(i), "the kind %s cannot strike %s: use the endpoint %s", fail.Kind, endpoint, strings.Join(names(allowed...), " or "))
		}
	}
}
