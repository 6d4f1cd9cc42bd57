package scenarios

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Dialect is how one MVPD's wire differs from another's.
type Dialect struct {
	Strict             bool                      `json:"strict" doc:"Refuse requests that depart from the XACML schema, with Indeterminate and syntax-error, and SAML logins whose demands cannot be met."`
	Statement          StatementSpelling         `json:"statement" doc:"How a signed answer spells its decision statement. element follows Adobe's example, which does not validate: an XACMLAuthzDecisionStatement, results without Status, no InResponseTo, and the signature after Status. Default: schema."`
	Sign               SignaturePlacement        `json:"sign" doc:"What is signed in SAML messages. Default: response."`
	SignLogins         SignaturePlacement        `json:"sign_logins,omitempty" doc:"What is signed in logins and logouts. Default: as sign says."`
	SignDecisions      SignaturePlacement        `json:"sign_decisions,omitempty" doc:"What is signed in XACML answers. Default: as sign says."`
	SignatureAlgorithm SignatureAlgorithm        `json:"signature_algorithm" doc:"The digest uses the same hash. Default: rsa-sha256."`
	VerifyQueries      bool                      `json:"verify_queries" doc:"Answer only XACML queries signed by one of login.service_providers, found by the query's issuer without its /on-behalf-of/ suffix. Other SAML queries get the status RequestDenied, and bare XACML and REST get Indeterminate. The simulator's own broker is always answered."`
	ChannelOnly        bool                      `json:"channel_only" doc:"Decide on the channel alone, ignoring content and the request's ratings."`
	SingleResource     bool                      `json:"single_resource" doc:"Refuse a request with more than one resource."`
	AttributeNames     map[LoginAttribute]string `json:"attribute_names,omitempty" doc:"Other names for login attributes. none leaves one out."`
	ReauthzAttributeID string                    `json:"reauthz_attribute_id" doc:"The AttributeId of the TTL in re-authz. Default: the obligation's URN."`
	UnknownRating      UnknownRating             `json:"unknown_rating,omitempty" doc:"What becomes of a request's rating that cannot be read. Default: refuse."`
	ResourceID         ResourceIDSpelling        `json:"resource_id,omitempty" doc:"What a result's ResourceId holds. name shortens MRSS to its guid or title, and echo repeats the resource-id as it was sent. Default: name."`
	Bearer401          bool                      `json:"bearer_401,omitempty" doc:"Answer 401 at the PDP also to an unknown access token, and to one whose login has ended."`
	NameID             NameIDSpelling            `json:"name_id,omitempty" doc:"What a SAML login's NameID holds: the id, or with opaque the subscriber's guid. Default: id."`
	LimitsIn           ObligationID              `json:"limits_in,omitempty" doc:"The obligation that carries the subscriber's rating limits and zip in every Permit, as urn:cablelabs:ocla:1.0:attribute: followed by content:ratings:maxMPAA, content:ratings:maxVCHIP and subscriber:zip. A broker denies a Permit with an obligation that it does not know, so log is the safe choice. Default: none."`

	AttributeIDs  map[RequestAttribute]string `json:"attribute_ids,omitempty" doc:"The AttributeIds that this MVPD's requests have in place of the usual ones."`
	ObligationIDs map[ObligationID]string     `json:"obligation_ids,omitempty" doc:"The ObligationIds that this MVPD's answers have in place of those of log, re-authz, upgrade and restrict-pc."`
	Path          string                      `json:"path,omitempty" doc:"A further path of the XACML endpoint, such as /tve/authorize."`
}

// RequestAttribute is something that a XACML request says.
type RequestAttribute string

// The attributes that a dialect can rename.
const (
	RequestSubjectToken RequestAttribute = "subject_token"
	RequestSubjectID    RequestAttribute = "subject_id"
	RequestResource     RequestAttribute = "resource"
	RequestAction       RequestAttribute = "action"
	RequestIPAddress    RequestAttribute = "ip_address"
)

// ObligationURN returns an obligation's id on this MVPD's wire.
func (d *Dialect) ObligationURN(id ObligationID) string { return cmp.Or(d.ObligationIDs[id], id.URN()) }

// ObligationOf is the inverse of [Dialect.ObligationURN].
func (d *Dialect) ObligationOf(urn string) ObligationID {
	for _, name := range obligationNames {
		if id := ObligationID(name); d.ObligationURN(id) == urn {
			return id
		}
	}
	return ObligationID(urn)
}

// UnknownRating is what an MVPD does with a value that was sent as a US rating and is none. Empty means refuse.
type UnknownRating string

// The treatments: Indeterminate for that resource, or a decision as if the value had not been sent.
const (
	UnknownRatingRefuse UnknownRating = "refuse"
	UnknownRatingIgnore UnknownRating = "ignore"
)

// ResourceIDSpelling is how a result names its resource. Empty means by name.
type ResourceIDSpelling string

// The spellings: MRSS shortened to its guid or title, or the resource-id as it was sent.
const (
	ResourceIDName ResourceIDSpelling = "name"
	ResourceIDEcho ResourceIDSpelling = "echo"
)

// NameIDSpelling is how a SAML login names its subscriber. Empty means by id.
type NameIDSpelling string

// The spellings: the subscriber's id, or the guid, which has nothing personal in it.
const (
	NameIDPlain  NameIDSpelling = "id"
	NameIDOpaque NameIDSpelling = "opaque"
)

// StatementSpelling is one of the two ways to write a XACML decision inside a SAML assertion.
type StatementSpelling string

// The spellings: saml:Statement with an xsi:type, or an XACMLAuthzDecisionStatement as in Adobe's published example.
const (
	StatementSchema  StatementSpelling = "schema"
	StatementElement StatementSpelling = "element"
)

// SignaturePlacement says which part of a SAML response is signed.
type SignaturePlacement string

// The placements.
const (
	SignResponse  SignaturePlacement = "response"
	SignAssertion SignaturePlacement = "assertion"
	SignBoth      SignaturePlacement = "both"
	SignNone      SignaturePlacement = "none"
)

// LoginSigning returns what is signed in logins and logouts.
func (d *Dialect) LoginSigning() SignaturePlacement { return cmp.Or(d.SignLogins, d.Sign) }

// DecisionSigning returns what is signed in XACML answers.
func (d *Dialect) DecisionSigning() SignaturePlacement { return cmp.Or(d.SignDecisions, d.Sign) }

// SignatureAlgorithm is an XML signature method.
type SignatureAlgorithm string

// The algorithms.
const (
	RSASHA1   SignatureAlgorithm = "rsa-sha1"
	RSASHA256 SignatureAlgorithm = "rsa-sha256"
	RSASHA512 SignatureAlgorithm = "rsa-sha512"
)

// LoginAttribute is the usual name of an attribute that a login gives.
type LoginAttribute string

// The attributes.
const (
	AttributeSubjectToken        LoginAttribute = "subject-token"
	AttributeGUID                LoginAttribute = "guid"
	AttributeIdentifier          LoginAttribute = "urn:cablelabs:olca:1.0:attribute:subscriber:identifier"
	AttributeMaxTVRating         LoginAttribute = "MaxTVRating"
	AttributeMaxMovieRating      LoginAttribute = "MaxMovieRating"
	AttributeHBAStatus           LoginAttribute = "hba_status"
	AttributeZip                 LoginAttribute = "zip"
	AttributeHousehold           LoginAttribute = "household"
	AttributeAuthorizedResources LoginAttribute = "authorized_resources"
)

// AttributeName returns what this MVPD calls the attribute, or "" when it leaves it out.
func (d *Dialect) AttributeName(attribute LoginAttribute) string {
	switch name, renamed := d.AttributeNames[attribute]; {
	case !renamed:
		return string(attribute)
	case fold(name) == "none":
		return ""
	default:
		return name
	}
}

func (d *Dialect) check(login *Login, at yamldoc.Place) {
	d.ReauthzAttributeID = cmp.Or(d.ReauthzAttributeID, d.ObligationURN(ObligationReauthz))
	d.checkIDs(at)
	d.checkPath(at.Key("path"))
	checkURI(d.ReauthzAttributeID, at.Key("reauthz_attribute_id"))
	if d.LimitsIn == ObligationUpgrade || d.LimitsIn == ObligationRestrictPC {
		at.Key("limits_in").Wrong("the obligation %q goes with Deny: name log, re-authz or a URN", d.LimitsIn)
	}
	if d.VerifyQueries && len(login.ServiceProviders) == 0 {
		at.Key("verify_queries").Wrong("verify_queries needs a certificate to check with: list the broker under login.service_providers")
	}
}

func (d *Dialect) checkIDs(at yamldoc.Place) {
	attributes, obligations := usedIDs{}, usedIDs{}
	for id, known := range knownObligations {
		obligations[known.urn] = d.ObligationIDs[id] == ""
	}
	for key, id := range at.Key("obligation_ids").Pairs() {
		if !slices.Contains(obligationNames, fold(key.Text())) {
			key.Unknown("obligation", key.Text(), slices.Values(obligationNames))
		}
		checkWireID(obligations, id)
	}
	for _, id := range at.Key("attribute_ids").Pairs() {
		checkWireID(attributes, id)
	}
}

func checkWireID(used usedIDs, at yamldoc.Place) {
	if at.IsNull() || at.Text() == "" {
		at.Wrong("the id is empty: give one, or leave the key out")
	}
	checkURI(at.Text(), at)
	used.claim("URI", at.Text(), at)
}

var (
	pathSyntax = regexp.MustCompile(`^(/[\w~-][\w.~-]*)+/?$`)
	servedPath = regexp.MustCompile(`^/((xacml|XACML_endpoint|authz|healthz|metrics)$|(saml|oauth|_sim|console|mvpd|sandbox|api/v2|o/client|reset-tempass|broker)(/|$))`)
)

func (d *Dialect) checkPath(at yamldoc.Place) {
	switch {
	case d.Path == "":
	case !pathSyntax.MatchString(d.Path):
		at.Wrong("%s is not a path: write one such as /tve/authorize, of letters, digits, '.', '_', '~' and '-', with no host or query", quote(d.Path))
	case servedPath.MatchString(d.Path):
		at.Wrong("the simulator already serves %s, or what it starts with: choose another path, or leave the key out", quote(d.Path))
	}
}
