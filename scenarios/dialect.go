package scenarios

import "cmp"

// Dialect is how one MVPD's wire differs from another's.
type Dialect struct {
	Strict             bool                      `json:"strict" doc:"Refuse requests that depart from the XACML schema, and SAML logins whose demands cannot be met."`
	Statement          StatementSpelling         `json:"statement" doc:"How a signed answer spells its decision statement. Default: schema."`
	Sign               SignaturePlacement        `json:"sign" doc:"What is signed in SAML messages. Default: response."`
	SignLogins         SignaturePlacement        `json:"sign_logins,omitempty" doc:"What is signed in logins and logouts. Default: as sign says."`
	SignDecisions      SignaturePlacement        `json:"sign_decisions,omitempty" doc:"What is signed in XACML answers. Default: as sign says."`
	SignatureAlgorithm SignatureAlgorithm        `json:"signature_algorithm" doc:"Default: rsa-sha256."`
	VerifyQueries      bool                      `json:"verify_queries" doc:"Answer only XACML queries signed by one of login.service_providers."`
	ChannelOnly        bool                      `json:"channel_only" doc:"Decide on the channel alone, ignoring content and the request's ratings."`
	SingleResource     bool                      `json:"single_resource" doc:"Refuse a request with more than one resource."`
	AttributeNames     map[LoginAttribute]string `json:"attribute_names,omitempty" doc:"Other names for login attributes. none leaves one out."`
	ReauthzAttributeID string                    `json:"reauthz_attribute_id" doc:"The AttributeId of the TTL in re-authz. Default: the obligation's URN."`
	UnknownRating      UnknownRating             `json:"unknown_rating,omitempty" doc:"What becomes of a request's rating that cannot be read. Default: refuse."`
	ResourceID         ResourceIDSpelling        `json:"resource_id,omitempty" doc:"What a result's ResourceId holds. Default: name."`
	Bearer401          bool                      `json:"bearer_401,omitempty" doc:"Answer 401 at the PDP also to an unknown access token, and to one whose login has ended."`
	NameID             NameIDSpelling            `json:"name_id,omitempty" doc:"What a SAML login's NameID holds. Default: id."`
	LimitsIn           ObligationID              `json:"limits_in,omitempty" doc:"The obligation that carries the subscriber's rating limits and zip in every Permit. Default: none."`
}

func defaultDialect() Dialect {
	return Dialect{Statement: StatementSchema, Sign: SignResponse, SignatureAlgorithm: RSASHA256, ReauthzAttributeID: ObligationReauthz.URN()}
}

// UnknownRating is what an MVPD does with a value that was sent as a US rating and is none. Empty means refuse.
type UnknownRating string

// The treatments.
const (
	// UnknownRatingRefuse gives Indeterminate for that resource.
	UnknownRatingRefuse UnknownRating = "refuse"
	// UnknownRatingIgnore decides as if the value had not been sent.
	UnknownRatingIgnore UnknownRating = "ignore"
)

func (UnknownRating) choices() []string { return names(UnknownRatingRefuse, UnknownRatingIgnore) }

// ResourceIDSpelling is how a result names its resource. Empty means by name.
type ResourceIDSpelling string

// The spellings.
const (
	// ResourceIDName shortens MRSS to its item's guid or its channel's title.
	ResourceIDName ResourceIDSpelling = "name"
	// ResourceIDEcho repeats the resource-id as it was sent, in every result.
	ResourceIDEcho ResourceIDSpelling = "echo"
)

func (ResourceIDSpelling) choices() []string { return names(ResourceIDName, ResourceIDEcho) }

// NameIDSpelling is how a SAML login names its subscriber. Empty means by id.
type NameIDSpelling string

// The spellings.
const (
	// NameIDPlain is the subscriber's id.
	NameIDPlain NameIDSpelling = "id"
	// NameIDOpaque is the subscriber's guid, which has nothing personal in it.
	NameIDOpaque NameIDSpelling = "opaque"
)

func (NameIDSpelling) choices() []string { return names(NameIDPlain, NameIDOpaque) }

// StatementSpelling is one of the two ways to write a XACML decision inside a SAML assertion.
type StatementSpelling string

// The spellings.
const (
	// StatementSchema is saml:Statement with an xsi:type.
	StatementSchema StatementSpelling = "schema"
	// StatementElement is an XACMLAuthzDecisionStatement element, as in Adobe's published example.
	StatementElement StatementSpelling = "element"
)

func (StatementSpelling) choices() []string { return names(StatementSchema, StatementElement) }

// SignaturePlacement says which part of a SAML response is signed.
type SignaturePlacement string

// The placements.
const (
	SignResponse  SignaturePlacement = "response"
	SignAssertion SignaturePlacement = "assertion"
	SignBoth      SignaturePlacement = "both"
	SignNone      SignaturePlacement = "none"
)

func (SignaturePlacement) choices() []string {
	return names(SignResponse, SignAssertion, SignBoth, SignNone)
}

// LoginSigning returns what is signed in logins and logouts.
// It is low-level: see the package's doc.
func (d *Dialect) LoginSigning() SignaturePlacement { return cmp.Or(d.SignLogins, d.Sign) }

// DecisionSigning returns what is signed in XACML answers.
// It is low-level: see the package's doc.
func (d *Dialect) DecisionSigning() SignaturePlacement { return cmp.Or(d.SignDecisions, d.Sign) }

// SignatureAlgorithm is an XML signature method.
type SignatureAlgorithm string

// The algorithms.
const (
	RSASHA1   SignatureAlgorithm = "rsa-sha1"
	RSASHA256 SignatureAlgorithm = "rsa-sha256"
	RSASHA512 SignatureAlgorithm = "rsa-sha512"
)

func (SignatureAlgorithm) choices() []string { return names(RSASHA1, RSASHA256, RSASHA512) }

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

func (LoginAttribute) choices() []string {
	return names(AttributeSubjectToken, AttributeGUID, AttributeIdentifier, AttributeMaxTVRating, AttributeMaxMovieRating,
		AttributeHBAStatus, AttributeZip, AttributeHousehold, AttributeAuthorizedResources)
}

// AttributeName returns what this MVPD calls the attribute, or "" when it leaves it out.
// It is low-level: see the package's doc.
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

func (c *compiler) dialect(at place) {
	if c.Dialect.ReauthzAttributeID == "" {
		c.Dialect.ReauthzAttributeID = ObligationReauthz.URN()
	}
	c.uri(c.Dialect.ReauthzAttributeID, at.key("reauthz_attribute_id"))
	if c.Dialect.LimitsIn == ObligationUpgrade || c.Dialect.LimitsIn == ObligationRestrictPC {
		c.wrong(at.key("limits_in"), "the obligation %q goes with Deny: name log, re-authz or a URN", c.Dialect.LimitsIn)
	}
	if c.Dialect.VerifyQueries && len(c.Login.ServiceProviders) == 0 {
		c.wrong(at.key("verify_queries"), "verify_queries needs a certificate to check with: list the broker under login.service_providers")
	}
}
