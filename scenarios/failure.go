package scenarios

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Failure is how a fault breaks an answer.
type Failure struct {
	Kind       FailureKind `json:"kind" required:"" doc:"What goes wrong."`
	Status     int         `json:"status,omitempty" min:"200" max:"599" doc:"The HTTP status. Default: 503 for http, 500 for soap-fault and wrong-status, 200 for respond."`
	RetryAfter Duration    `json:"retry_after,omitempty" doc:"For http: the Retry-After header."`
	Body       string      `json:"body,omitempty" doc:"For http and respond: the body. For soap-fault: the faultstring."`
	Rate       int         `json:"rate,omitempty" min:"1" max:"1000000000" doc:"For drip: bytes a second. Default: 100."`
	Code       ErrorCode   `json:"code,omitempty" doc:"For error: the broker's error code."`
	Place      ErrorPlace  `json:"place,omitempty" doc:"For error: whether it refuses the call or stands on a decision. Default: where the broker itself puts the code."`

	Spelling Spelling `json:"spelling,omitempty" doc:"For unusual: how the answer is written. Default: prefixes."`

	SAMLStatus    SAMLStatus `json:"saml_status,omitempty" doc:"For saml-status: the status. Default: Responder."`
	OmitAssertion bool       `json:"omit_assertion,omitempty" doc:"For saml-status: leave the assertion out."`

	Headers Headers `json:"headers,omitempty" doc:"For respond: the headers."`
	// BodyFile is empty once the scenario is loaded: its bytes are then in Body or, if they are not plain text, in BodyBase64.
	BodyFile   string `json:"body_file,omitempty" doc:"For respond: a file that holds the body, relative to this file."`
	BodyBase64 string `json:"body_base64,omitempty" doc:"For respond: a body that is not UTF-8 text, in base64."`
	Sign       bool   `json:"sign,omitempty" doc:"For respond: sign the SAML Response in the body with the MVPD's key."`
}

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
	FailRespond  FailureKind = "respond"
)

// Failures of a XACML answer.
const (
	FailMalformedXML   FailureKind = "malformed-xml"
	FailWrongNamespace FailureKind = "wrong-namespace"
	FailIndeterminate  FailureKind = "indeterminate"
	FailMissingResult  FailureKind = "missing-result"
	FailWrongResource  FailureKind = "wrong-resource"
	FailSOAPFault      FailureKind = "soap-fault"
	FailWrongStatus    FailureKind = "wrong-status"
)

// XACML answers that are right, in a form that a careless client misreads.
const (
	FailReordered FailureKind = "reordered"
	FailUnusual   FailureKind = "unusual"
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
	FailTampered          FailureKind = "tampered"
	FailSAMLStatus        FailureKind = "saml-status"
	FailSimilarAudience   FailureKind = "similar-audience"
	FailSimilarIssuer     FailureKind = "similar-issuer"
)

// Forgeries of a SAML message, in which the signature holds for another element than the one that is read.
const (
	FailSignatureWrapping FailureKind = "signature-wrapping"
	FailXSW1              FailureKind = "xsw-1"
	FailXSW2              FailureKind = "xsw-2"
	FailXSW3              FailureKind = "xsw-3"
	FailXSW4              FailureKind = "xsw-4"
	FailXSW5              FailureKind = "xsw-5"
	FailXSW6              FailureKind = "xsw-6"
	FailXSW7              FailureKind = "xsw-7"
	FailXSW8              FailureKind = "xsw-8"
	FailAssertionBefore   FailureKind = "assertion-before"
	FailAssertionAfter    FailureKind = "assertion-after"
)

// Failures of a SAML login's answer. With name-id-comment and clock-ahead it is right, and a careless broker misreads or refuses it.
const (
	FailWrongRecipient      FailureKind = "wrong-recipient"
	FailWrongDestination    FailureKind = "wrong-destination"
	FailExpiredConfirmation FailureKind = "expired-confirmation"
	FailNoAudience          FailureKind = "no-audience"
	FailRecentlyExpired     FailureKind = "recently-expired"
	FailNameIDComment       FailureKind = "name-id-comment"
	FailClockAhead          FailureKind = "clock-ahead"
)

// Failures of the redirect that ends an OAuth login.
const (
	FailWrongState   FailureKind = "wrong-state"
	FailMissingState FailureKind = "missing-state"
	FailBadCode      FailureKind = "bad-code"
)

// Failures of a login, and of the broker.
const (
	FailLogin              FailureKind = "login-failed"
	FailRotateRefreshToken FailureKind = "rotate-refresh-token"
	FailError              FailureKind = "error"
)

// Failures of a permit's media token.
const (
	FailTokenExpired       FailureKind = "token-expired"
	FailTokenBadSignature  FailureKind = "token-bad-signature"
	FailTokenWrongResource FailureKind = "token-wrong-resource"
)

// failureFamilies says where each kind can be used. No endpoints means anywhere.
var failureFamilies = [...]struct {
	endpoints []Endpoint
	kinds     []FailureKind
}{
	{nil, []FailureKind{FailHTTP, FailReset, FailClose, FailHang, FailTruncate, FailDrip, FailGarbage, FailEmpty, FailHTML, FailRespond}},
	{[]Endpoint{EndpointAuthz}, []FailureKind{
		FailMalformedXML, FailWrongNamespace, FailIndeterminate, FailMissingResult, FailWrongResource,
		FailSOAPFault, FailWrongStatus, FailReordered, FailUnusual,
	}},
	{[]Endpoint{EndpointAuthz, EndpointSAML}, []FailureKind{
		FailBadSignature, FailUnsigned, FailWrongKey, FailExpired, FailNotYetValid, FailWrongAudience, FailWrongIssuer, FailWrongInResponseTo,
		FailTampered, FailSAMLStatus, FailSimilarAudience, FailSimilarIssuer,
		FailSignatureWrapping, FailXSW1, FailXSW2, FailXSW3, FailXSW4, FailXSW5, FailXSW6, FailXSW7, FailXSW8, FailAssertionBefore, FailAssertionAfter,
	}},
	{[]Endpoint{EndpointSAML}, []FailureKind{
		FailWrongRecipient, FailWrongDestination, FailExpiredConfirmation, FailNoAudience, FailRecentlyExpired, FailNameIDComment, FailClockAhead,
	}},
	{[]Endpoint{EndpointSAML, EndpointOAuth}, []FailureKind{FailLogin}},
	{[]Endpoint{EndpointOAuth}, []FailureKind{FailRotateRefreshToken, FailWrongState, FailMissingState, FailBadCode}},
	{[]Endpoint{EndpointBroker}, []FailureKind{FailError}},
	{[]Endpoint{EndpointAuthorize}, []FailureKind{FailTokenExpired, FailTokenBadSignature, FailTokenWrongResource}},
}

// FailureKinds lists every kind that a file may use.
func FailureKinds() (all []FailureKind) {
	for _, family := range failureFamilies {
		all = append(all, family.kinds...)
	}
	return all
}

func (k FailureKind) endpoints() []Endpoint {
	for _, family := range failureFamilies {
		if slices.Contains(family.kinds, k) {
			return family.endpoints
		}
	}
	return nil
}

// failureParameters says which kinds take each key of a Failure.
var failureParameters = map[string][]FailureKind{
	"status":         {FailHTTP, FailRespond, FailSOAPFault, FailWrongStatus},
	"retry_after":    {FailHTTP},
	"body":           {FailHTTP, FailRespond, FailSOAPFault},
	"rate":           {FailDrip},
	"code":           {FailError},
	"place":          {FailError},
	"spelling":       {FailUnusual},
	"saml_status":    {FailSAMLStatus},
	"omit_assertion": {FailSAMLStatus},
	"headers":        {FailRespond},
	"body_file":      {FailRespond},
	"body_base64":    {FailRespond},
	"sign":           {FailRespond},
}

// ErrorPlace is where an injected error stands in the broker's answer.
type ErrorPlace string

// The places: the whole body of a refused call, or one decision inside an HTTP 200.
const (
	PlaceCall     ErrorPlace = "call"
	PlaceDecision ErrorPlace = "decision"
)

// Spelling is a valid but unusual way to write an answer.
type Spelling string

// The spellings of the kind unusual.
const (
	SpellingPrefixes            Spelling = "prefixes"
	SpellingNoPrefix            Spelling = "no-prefix"
	SpellingComments            Spelling = "comments"
	SpellingCDATA               Spelling = "cdata"
	SpellingCharacterReferences Spelling = "character-references"
	SpellingUTF16               Spelling = "utf-16"
	SpellingLatin1              Spelling = "latin-1"
	SpellingChunked             Spelling = "chunked"
	SpellingDecoy               Spelling = "decoy"
)

// Spellings lists every spelling that a file may use.
func Spellings() []Spelling {
	return []Spelling{
		SpellingPrefixes, SpellingNoPrefix, SpellingComments, SpellingCDATA, SpellingCharacterReferences,
		SpellingUTF16, SpellingLatin1, SpellingChunked, SpellingDecoy,
	}
}

// SAMLStatus is the last word of a top-level SAML status code other than Success.
type SAMLStatus string

// The statuses of the kind saml-status.
const (
	SAMLRequester       SAMLStatus = "Requester"
	SAMLResponder       SAMLStatus = "Responder"
	SAMLVersionMismatch SAMLStatus = "VersionMismatch"
)

const oneSecond = Duration(time.Second)

func (f *Fault) checkFailure(at, endpointAt yamldoc.Place) {
	fail := f.Fail
	if fail.Kind == "" {
		return
	}
	for key, kinds := range failureParameters {
		if at.Has(key) && !slices.Contains(kinds, fail.Kind) {
			others := ""
			if len(kinds) > 1 {
				others = " (it also goes with " + strings.Join(names(kinds[1:]...), ", ") + ")"
			}
			at.KeyItself(key).Wrong("%s belongs to the kind %s, not %s%s", key, kinds[0], fail.Kind, others)
		}
	}
	switch fail.Kind {
	case FailHTTP:
		fail.Status = cmp.Or(fail.Status, 503)
	case FailSOAPFault:
		fail.Status = cmp.Or(fail.Status, 500)
	case FailWrongStatus:
		fail.Status = cmp.Or(fail.Status, 500)
		if fail.Status < 300 {
			at.Key("status").Wrong("the kind wrong-status needs a status of 300 or more")
		}
	case FailRespond:
		f.checkRespond(at)
	case FailUnusual:
		fail.Spelling = cmp.Or(fail.Spelling, SpellingPrefixes)
	case FailSAMLStatus:
		fail.SAMLStatus = cmp.Or(fail.SAMLStatus, SAMLResponder)
	case FailDrip:
		fail.Rate = cmp.Or(fail.Rate, 100)
	case FailError:
		if !at.Has("code") {
			at.Wrong("the kind error needs a code, as in {kind: error, code: network_connection_timeout}")
		}
	}
	f.checkEndpoints(endpointAt)
}

// checkEndpoints keeps a fault to the endpoints that its failure can strike.
func (f *Fault) checkEndpoints(at yamldoc.Place) {
	allowed, kind := f.Fail.Kind.endpoints(), string(f.Fail.Kind)
	if f.Fail.Kind == FailError && f.Fail.Place == PlaceDecision {
		allowed, kind = []Endpoint{EndpointAuthorize, EndpointPreauthorize}, "error with place: decision"
	}
	if f.When.Endpoint == nil && !slices.Contains(allowed, EndpointAuthz) {
		f.When.Endpoint = allowed
	}
	for i, endpoint := range f.When.Endpoint {
		if allowed != nil && !slices.ContainsFunc(allowed, func(e Endpoint) bool { return e.Covers(endpoint) }) {
			at.Index(i).Wrong("the kind %s cannot strike %s: use the endpoint %s", kind, endpoint, strings.Join(names(allowed...), " or "))
		}
	}
}
