package scenarios

import (
	"cmp"
	"crypto/rsa"
	"encoding/pem"
	"regexp"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Application is one programmer's own set-up at the broker.
type Application struct {
	ServiceProvider string   `json:"service_provider" required:"" doc:"The programmer's id in URLs."`
	ClientID        string   `json:"client_id,omitempty" doc:"Credentials that work without registering, for this service provider only."`
	ClientSecret    string   `json:"client_secret,omitempty" doc:"The secret of client_id."`
	Domains         []Domain `json:"domains,omitempty" most:"1000" nonempty:"" doc:"Where a redirectUrl may lead, with their subdomains, at any port. An app's own scheme always passes. Default: anywhere."`

	Certificate     string   `json:"certificate,omitempty" doc:"The certificate that attributes are encrypted for, as PEM or base64."`
	CertificateFile string   `json:"certificate_file,omitempty" doc:"A PEM file with that certificate, relative to this file."`
	Encrypt         []string `json:"encrypt,omitempty" most:"100" nonempty:"" doc:"The attributes of profiles to encrypt. With a certificate zip is encrypted too, unless broker.plain_zip is set and this list lacks it. With no certificate, profiles then give invalid_configuration_user_metadata_certificate."`
	Padding         Padding  `json:"padding,omitempty" doc:"The RSA padding. OAEP uses its hash for the mask too. Default: pkcs1."`

	// The rest take the place of the broker's settings of the same names.
	Degradation      Degradation           `json:"degradation,omitempty" doc:"In place of broker.degradation."`
	FallbackTTL      *TTL                  `json:"fallback_ttl,omitempty" doc:"In place of broker.fallback_ttl."`
	PlatformTTL      map[Platform]Duration `json:"platform_ttl,omitempty" doc:"In place of broker.platform_ttl."`
	PlatformLoginTTL map[Platform]Duration `json:"platform_login_ttl,omitempty" doc:"In place of broker.platform_login_ttl."`
	MaxAuthorize     int                   `json:"max_authorize,omitempty" min:"1" max:"1000" doc:"In place of broker.max_authorize."`
	MaxPreauthorize  int                   `json:"max_preauthorize,omitempty" min:"1" max:"1000" doc:"In place of broker.max_preauthorize."`
	MediaToken       MediaToken            `json:"media_token,omitzero" doc:"Each key in place of that of broker.media_token."`
	Logout           LogoutStyle           `json:"logout,omitempty" doc:"In place of broker.logout."`
	Throttle         *bool                 `json:"throttle,omitempty" doc:"In place of broker.throttle."`
	Strict           *bool                 `json:"strict,omitempty" doc:"In place of broker.strict."`

	key     *rsa.PublicKey
	inForce *Broker
}

// Key returns the key of the certificate, or nil.
func (a *Application) Key() *rsa.PublicKey { return a.key }

// For returns the settings in force for a service provider, and its application if it has one.
func (b *Broker) For(serviceProvider string) (*Broker, *Application) {
	for i := range b.Applications {
		if a := &b.Applications[i]; a.inForce != nil && strings.EqualFold(a.ServiceProvider, serviceProvider) {
			return a.inForce, a
		}
	}
	return b, nil
}

func (a *Application) overlay(b Broker) *Broker {
	b.Degradation, b.Logout = cmp.Or(a.Degradation, b.Degradation), cmp.Or(a.Logout, b.Logout)
	b.MaxAuthorize, b.MaxPreauthorize = cmp.Or(a.MaxAuthorize, b.MaxAuthorize), cmp.Or(a.MaxPreauthorize, b.MaxPreauthorize)
	b.MediaToken = MediaToken{cmp.Or(a.MediaToken.TTL, b.MediaToken.TTL), cmp.Or(a.MediaToken.Signature, b.MediaToken.Signature)}
	b.FallbackTTL, b.Throttle, b.Strict = *cmp.Or(a.FallbackTTL, &b.FallbackTTL), *cmp.Or(a.Throttle, &b.Throttle), *cmp.Or(a.Strict, &b.Strict)
	if len(a.PlatformTTL) > 0 {
		b.PlatformTTL = a.PlatformTTL
	}
	if len(a.PlatformLoginTTL) > 0 {
		b.PlatformLoginTTL = a.PlatformLoginTTL
	}
	return &b
}

// Domain is a host name or an IPv4 address, with no scheme or port.
type Domain string

var domainSyntax = regexp.MustCompile(`^[\pL\pN_-]+(\.[\pL\pN_-]+)*$`)

// Padding is how a value is padded for RSA. The zero value means pkcs1.
type Padding string

// The paddings: PKCS #1 v1.5, and OAEP with one hash for both the label and the mask.
const (
	PaddingPKCS1      Padding = "pkcs1"
	PaddingOAEPSHA1   Padding = "oaep-sha1"
	PaddingOAEPSHA256 Padding = "oaep-sha256"
)

// checkApplications comes after all else of the broker is compiled, since each takes a copy of that.
func (b *Broker) checkApplications(at yamldoc.Place) {
	providers, clients := usedIDs{}, usedIDs{}
	for i := range b.Applications {
		a := &b.Applications[i]
		at := at.Index(i).Of("application", a.ServiceProvider)
		providers.claim("service provider", a.ServiceProvider, at.Key("service_provider"))
		clients.claim("client", a.ClientID, at.Key("client_id"))
		if strings.ContainsAny(a.ServiceProvider, " /") {
			at.Key("service_provider").Wrong("a service provider's id stands in URLs: it can have no space or slash")
		}
		checkSecret(a.ClientSecret, at.Key("client_secret"))
		if (a.ClientID == "") != (a.ClientSecret == "") {
			at.Wrong("client_id and client_secret go together: give both")
		}
		for j, domain := range a.Domains {
			if !domainSyntax.MatchString(string(domain)) {
				at.Key("domains").Index(j).Wrong("%s is not a domain: write one such as example.com, with no scheme, port or *. It includes its subdomains", quote(string(domain)))
			}
		}
		a.readKey(at)
		checkPlatformTTL(a.PlatformTTL, at.Key("platform_ttl"))
		checkPlatformTTL(a.PlatformLoginTTL, at.Key("platform_login_ttl"))
		a.MediaToken.TTL.checkPositive(at.Key("media_token"), "ttl")
		a.inForce = a.overlay(*b)
	}
}

// readKey moves a file's certificate inline, so that the scenario still loads once it is written out elsewhere.
func (a *Application) readKey(at yamldoc.Place) {
	if a.Certificate != "" && a.CertificateFile != "" {
		at.Key("certificate").Wrong("certificate_file is given too: keep one")
	}
	text, certificateAt, ok := inlineOrFile(a.Certificate, at.Key("certificate"), a.CertificateFile, at.Key("certificate_file"))
	if !ok {
		return
	}
	if a.CertificateFile != "" {
		a.Certificate, a.CertificateFile = firstCertificate(text), ""
	}
	certificate := readCertificate(a.Certificate, certificateAt)
	if certificate == nil {
		return
	}
	if err := checkKey(certificate); err != nil {
		certificateAt.Wrong("%v", err)
		return
	}
	a.key, _ = certificate.PublicKey.(*rsa.PublicKey)
	if a.Encrypt == nil {
		a.Encrypt = []string{"zip"}
	}
}

// firstCertificate leaves out the rest of a chain, and a private key that the file may also hold.
func firstCertificate(text string) string {
	for block, rest := pem.Decode([]byte(text)); block != nil; block, rest = pem.Decode(rest) {
		if block.Type == "CERTIFICATE" {
			return string(pem.EncodeToMemory(block))
		}
	}
	return text
}
