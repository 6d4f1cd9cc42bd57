package scenarios

import (
	"crypto/x509"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// ServiceProvider is a SAML service provider that the IdP knows. Loading merges its metadata into the other fields.
type ServiceProvider struct {
	MetadataFile          string   `json:"metadata_file,omitempty" doc:"Its SAML metadata, relative to this file. Other keys override it."`
	Metadata              string   `json:"metadata,omitempty" doc:"Its SAML metadata, inline."`
	EntityID              string   `json:"entity_id,omitempty" doc:"The Issuer of its requests."`
	ACSURLs               []string `json:"acs_urls,omitempty" doc:"Where answers may be posted. The first is the default."`
	ACSIndexes            []int    `json:"acs_indexes,omitempty" doc:"The AssertionConsumerServiceIndex of each of acs_urls. Default: their positions, from 0."`
	SLOURL                string   `json:"slo_url,omitempty" doc:"Where logout answers go."`
	SLOPost               bool     `json:"slo_post,omitempty" doc:"Send logout answers by the POST binding, not by Redirect."`
	Certificates          []string `json:"certificates,omitempty" doc:"Its signing certificates, as PEM or base64. With one, its requests must be signed."`
	AllowUnsigned         bool     `json:"allow_unsigned,omitempty" doc:"Accept unsigned logins and logouts all the same."`
	SignsRequests         bool     `json:"signs_requests,omitempty" doc:"It claims to sign its logins. That needs certificates, or allow_unsigned."`
	SignAssertions        bool     `json:"sign_assertions,omitempty" doc:"Sign the assertion too, where the dialect signs only the response."`
	Encrypt               bool     `json:"encrypt,omitempty" doc:"Encrypt assertions for it."`
	EncryptionCertificate string   `json:"encryption_certificate,omitempty" doc:"Default: the first of certificates."`

	signing    []*x509.Certificate
	encryption *x509.Certificate
}

// Signing returns the certificates that the provider's requests are checked with.
func (p *ServiceProvider) Signing() []*x509.Certificate { return p.signing }

// Encryption returns the certificate that assertions are encrypted for, or nil when they are sent plain.
func (p *ServiceProvider) Encryption() *x509.Certificate { return p.encryption }

// ServiceProvider returns the listed provider with this entity id, or nil.
func (l *Login) ServiceProvider(entityID string) *ServiceProvider {
	for i := range l.ServiceProviders {
		if l.ServiceProviders[i].EntityID == entityID {
			return &l.ServiceProviders[i]
		}
	}
	return nil
}

func (p *ServiceProvider) check(at yamldoc.Place) {
	if p.MetadataFile != "" || p.Metadata != "" {
		metadata, source, ok := inlineOrFile(p.Metadata, at.Key("metadata"), p.MetadataFile, at.Key("metadata_file"))
		if !ok || !p.mergeMetadata(metadata, source, at) {
			return
		}
	}
	p.MetadataFile, p.Metadata = "", ""
	if p.EntityID == "" {
		at.Wrong("give an entity_id, or a metadata_file that has one")
	}
	for i, address := range p.ACSURLs {
		checkWebURL(address, at.Key("acs_urls").Index(i))
	}
	if len(p.ACSIndexes) > 0 && len(p.ACSIndexes) != len(p.ACSURLs) {
		at.Key("acs_indexes").Wrong("give one index for each of acs_urls: there are %d for %d", len(p.ACSIndexes), len(p.ACSURLs))
	}
	if p.SLOURL != "" {
		checkWebURL(p.SLOURL, at.Key("slo_url"))
	}
	if p.SignsRequests && len(p.Certificates) == 0 && !p.AllowUnsigned {
		at.Wrong(`%s claims to sign its logins (AuthnRequestsSigned) and has no signing key: add certificates, or "allow_unsigned: true"`, quote(p.EntityID))
	}
	p.readKeys(at)
}

// readKeys reads the certificates, and reports those that a login would need and could not use.
func (p *ServiceProvider) readKeys(at yamldoc.Place) {
	for i, text := range p.Certificates {
		if certificate := readCertificate(text, at.Key("certificates").Index(i)); certificate != nil {
			p.signing = append(p.signing, certificate)
		}
	}
	usable := slices.IndexFunc(p.signing, func(certificate *x509.Certificate) bool { return checkKey(certificate) == nil })
	if usable < 0 && len(p.signing) > 0 && !p.AllowUnsigned {
		at.Key("certificates").Wrong("no signature can be checked with the certificate: %v", checkKey(p.signing[0]))
	}
	encryptionAt := at.Key("encrypt")
	switch {
	case !p.Encrypt:
	case p.EncryptionCertificate != "":
		encryptionAt = at.Key("encryption_certificate")
		p.encryption = readCertificate(p.EncryptionCertificate, encryptionAt)
	case len(p.signing) > 0:
		p.encryption = p.signing[max(0, usable)]
	case len(p.Certificates) == 0:
		encryptionAt.Wrong("encrypt needs a certificate: add encryption_certificate")
	}
	if p.encryption == nil {
		return
	}
	if err := checkKey(p.encryption); err != nil {
		encryptionAt.Wrong("assertions cannot be encrypted for the certificate: %v", err)
	}
}

func checkWebURL(text string, at yamldoc.Place) {
	if parsed, err := url.Parse(text); err != nil || parsed.Host == "" || !slices.Contains([]string{"http", "https"}, strings.ToLower(parsed.Scheme)) {
		at.Wrong("%s is not an http or https URL", quote(secret.URL(text)))
	}
}
