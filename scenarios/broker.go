package scenarios

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Broker is how the broker deals with one MVPD.
type Broker struct {
	ServiceProviders []string              `json:"service_providers,omitempty" doc:"The programmers integrated with this MVPD. Others do not see it, and get invalid_integration. Default: anyone."`
	Login            LoginProtocol         `json:"login" doc:"How the broker logs viewers in. With oauth the access token authorizes the queries. A proxied MVPD always uses SAML. Default: saml."`
	Authorization    AuthorizationProtocol `json:"authorization" doc:"How the broker asks the PDP. Default: xacml."`
	PDPURL           string                `json:"pdp_url,omitempty" doc:"An outside PDP to ask instead of this scenario's. From a file only."`
	PDPCA            string                `json:"pdp_ca,omitempty" doc:"A PEM file with the only CAs to trust for pdp_url. Default: the system's."`
	PDPCert          string                `json:"pdp_cert,omitempty" doc:"A PEM file with the client certificate to show to pdp_url."`
	PDPKey           string                `json:"pdp_key,omitempty" doc:"A PEM file with the key of pdp_cert."`
	PDPMetadata      string                `json:"pdp_metadata,omitempty" doc:"A file with the outside PDP's SAML metadata, by which its signature and issuer are checked. It has one entity with a signing certificate, in its PDPDescriptor or else its IDPSSODescriptor. Needs authorization: soap."`
	VerifyPDP        *bool                 `json:"verify_pdp,omitempty" doc:"With false, the signed answers of pdp_url are taken unchecked, and need no pdp_metadata. From a file only. Default: true."`
	Timeout          Duration              `json:"timeout" doc:"How long to wait for one answer of the MVPD, in real time. Default: 5s."`
	Budget           Duration              `json:"budget,omitempty" doc:"How long a whole call may take, with any latency injected at the broker. Its queries go one after another. Default: twice the timeout."`
	FallbackTTL      TTL                   `json:"fallback_ttl" doc:"The TTL when the MVPD gives none. With none, the authorization fails. Default: 24h."`
	PlatformTTL      map[Platform]Duration `json:"platform_ttl,omitempty" doc:"Caps the TTL by the device of the call, or else of the login. A platform beats its category."`
	Cache            bool                  `json:"cache" doc:"Keep permits until their TTL ends. Default: true."`
	Degradation      Degradation           `json:"degradation" doc:"Decide without asking the MVPD. Default: none."`
	Throttle         bool                  `json:"throttle" doc:"Allow each viewer address one call a second, and 10 more once."`
	Preauthorize     PreauthorizeMethod    `json:"preauthorize" doc:"multi is one query for all resources, each is one for each, and login reads the login's authorized_resources. With authorization: rest or dialect.single_resource, multi acts as each. Default: multi."`
	MaxAuthorize     int                   `json:"max_authorize" min:"1" max:"1000" doc:"Resources in one authorize call. Default: 1."`
	MaxPreauthorize  int                   `json:"max_preauthorize" min:"1" max:"1000" doc:"Resources in one preauthorize call. Default: 5."`
	ResourceFormat   ResourceFormat        `json:"resource_format" doc:"The form in which the MVPD gets resources. channel cuts MRSS down to its channel title, and so drops its ratings. mrss wraps a plain id. flattened sends the guid, with the rest as XACML attributes, except in the REST form. Default: as-sent."`
	TempPasses       []TempPass            `json:"temp_passes,omitempty" most:"1000" item:"temp pass" doc:"Pseudo-MVPDs that need no login."`

	AcceptObligations []ObligationID `json:"accept_obligations,omitempty" most:"1000" item:"obligation" doc:"Further obligations that a Permit may have. The broker does nothing for them."`
	Logout            LogoutStyle    `json:"logout,omitempty" doc:"The url that a logout gives. With none there is no url, and the login at the MVPD stays. Default: relative."`
	PlainZip          bool           `json:"plain_zip,omitempty" doc:"Give a profile's zip plain where there is no certificate to encrypt it for. Default: it is left out."`
	Strict            bool           `json:"strict,omitempty" doc:"Also refuse what we only suspect that the real service refuses: a wrong Content-Type, a repeated parameter, and an oddly spelt AP-Device-Identifier."`

	SSO        []SSOKind   `json:"sso,omitempty" most:"3" item:"kind" doc:"The kinds of single sign-on that are on. Default: none."`
	SSOKeys    []SSOKey    `json:"sso_keys,omitempty" most:"16" item:"key" doc:"Keys that sign-on tokens must be signed with. Default: no signature is checked."`
	AppleMVPDs []AppleMVPD `json:"apple_mvpds,omitempty" most:"1000" item:"entry" doc:"How Apple's partner framework knows this MVPD and its proxied ones."`

	PlatformLoginTTL map[Platform]Duration `json:"platform_login_ttl,omitempty" doc:"Caps a profile's lifetime by the device that logs in. A platform beats its category."`
	AnyClient        bool                  `json:"any_client,omitempty" doc:"Give an access token for any client_id and client_secret, at every served MVPD. An application's client_id still needs its secret."`
	Applications     []Application         `json:"applications,omitempty" most:"100" item:"application" doc:"Programmers' own set-ups, one for each service provider."`
	MediaToken       MediaToken            `json:"media_token,omitzero" doc:"The lifetime and the signature of media tokens."`

	outside outsidePDP
}

// TempPass is a pseudo-MVPD that permits everything for a while. With MaxResources it is the promotional kind.
type TempPass struct {
	ID           MVPDID   `json:"id" required:"" doc:"Its id as an MVPD."`
	Name         string   `json:"name,omitempty" doc:"The display name. Default: the id."`
	TTL          Duration `json:"ttl" required:"" doc:"How long it lasts from a device's first authorization."`
	MaxResources int      `json:"max_resources,omitempty" min:"1" max:"1000" doc:"Makes it promotional: how many distinct resources it permits."`
	Aliases      Aliases  `json:"aliases,omitempty" most:"100" nonempty:"" doc:"Further ids that apps may use, in which * stands for any text. Each is a pass of its own."`
}

// LoginProtocol is how a broker logs a viewer in at an MVPD.
type LoginProtocol string

// The login protocols.
const (
	LoginSAML  LoginProtocol = "saml"
	LoginOAuth LoginProtocol = "oauth"
)

// AuthorizationProtocol is how a broker asks a PDP.
type AuthorizationProtocol string

// The authorization protocols: bare XACML, XACML in SAML in SOAP, and the REST form.
const (
	AuthorizeXACML AuthorizationProtocol = "xacml"
	AuthorizeSOAP  AuthorizationProtocol = "soap"
	AuthorizeREST  AuthorizationProtocol = "rest"
)

// Degradation is a rule by which the broker decides without the MVPD.
type Degradation string

// The degradation rules.
const (
	NoDegradation Degradation = "none"
	AuthNAll      Degradation = "AuthNAll"
	AuthZAll      Degradation = "AuthZAll"
	AuthZNone     Degradation = "AuthZNone"
)

// PreauthorizeMethod is how the broker learns which resources to show unlocked.
type PreauthorizeMethod string

// The methods: one query with all resources, one query each, or the login's authorized_resources.
const (
	PreauthorizeMulti PreauthorizeMethod = "multi"
	PreauthorizeEach  PreauthorizeMethod = "each"
	PreauthorizeLogin PreauthorizeMethod = "login"
)

// ResourceFormat is how the broker converts a resource for the MVPD.
type ResourceFormat string

// The formats: unchanged, MRSS cut down to its channel title, a plain id wrapped in MRSS, or MRSS spread over XACML attributes.
const (
	ResourceAsSent    ResourceFormat = "as-sent"
	ResourceChannel   ResourceFormat = "channel"
	ResourceMRSS      ResourceFormat = "mrss"
	ResourceFlattened ResourceFormat = "flattened"
)

// LogoutStyle is how the broker sends a browser to the MVPD's logout. The zero value means relative.
type LogoutStyle string

// The styles: a relative url, an absolute one, or none, as for an MVPD that has no logout.
const (
	LogoutRelative LogoutStyle = "relative"
	LogoutAbsolute LogoutStyle = "absolute"
	LogoutNone     LogoutStyle = "none"
)

// Platform is a device platform, or a category of them.
type Platform string

// The categories, and the platforms.
const (
	PlatformDesktop     Platform = "desktop"
	PlatformMobile      Platform = "mobile"
	PlatformTVConnected Platform = "tv-connected"

	PlatformIOS     Platform = "ios"
	PlatformAndroid Platform = "android"
	PlatformTVOS    Platform = "tvos"
	PlatformRoku    Platform = "roku"
	PlatformFireTV  Platform = "firetv"
)

// MediaToken is how the broker makes the token of a permit.
type MediaToken struct {
	TTL       Duration       `json:"ttl,omitempty" doc:"How long a token is valid. Default: 7m."`
	Signature TokenSignature `json:"signature,omitempty" doc:"With none, tokens cost no RSA signature and never verify: for load tests. Default: rsa."`
}

// TokenSignature is how a media token is signed. The zero value means rsa.
type TokenSignature string

// The signatures: SHA256withRSA, or none.
const (
	TokenSignedRSA TokenSignature = "rsa"
	TokenUnsigned  TokenSignature = "none"
)

func (s *Scenario) setBroker(b Broker, at yamldoc.Place) {
	b.Timeout.checkPositive(at, "timeout")
	b.MediaToken.TTL.checkPositive(at.Key("media_token"), "ttl")
	b.checkOutsidePDP(&s.Broker, at)
	b.checkSignOn(s.mvpdIDs(), at)
	if b.Preauthorize == PreauthorizeLogin && !s.Login.AuthorizedResources {
		at.Key("preauthorize").Wrong("preauthorize: login reads the login's channel list: set login.authorized_resources to true")
	}
	checkPlatformTTL(b.PlatformTTL, at.Key("platform_ttl"))
	checkPlatformTTL(b.PlatformLoginTTL, at.Key("platform_login_ttl"))
	mvpds := newUsedIDs(s.mvpdIDs()...)
	for i := range b.TempPasses {
		pass := &b.TempPasses[i]
		at := at.Key("temp_passes").Index(i).Of("temp pass", string(pass.ID))
		mvpds.claim("MVPD", string(pass.ID), at)
		pass.Aliases.check(mvpds, at.Key("aliases"))
		pass.TTL.checkPositive(at, "ttl")
		pass.Name = cmp.Or(pass.Name, string(pass.ID))
	}
	b.checkApplications(at.Key("applications"))
	s.Broker = b
}

func checkPlatformTTL(caps map[Platform]Duration, at yamldoc.Place) {
	for key := range at.Pairs() {
		if limit, given := caps[Platform(fold(key.Text()))]; given {
			limit.checkPositive(at, key.Text())
		}
	}
}
