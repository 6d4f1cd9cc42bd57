package scenarios

import (
	"crypto/x509"
	"net/url"
	"slices"
	"strings"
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
	SignsRequests         bool     `json:"signs_requests,omitempty" doc:"It claims to sign its logins. With no certificates to check that, each login is listed as a departure."`
	SignAssertions        bool     `json:"sign_assertions,omitempty" doc:"Sign the assertion too, where the dialect signs only the response."`
	Encrypt               bool     `json:"encrypt,omitempty" doc:"Encrypt assertions for it."`
	EncryptionCertificate string   `json:"encryption_certificate,omitempty" doc:"Default: the first of certificates."`

	signing    []*x509.Certificate
	encryption *x509.Certificate
}

// Signing returns the certificates that the provider's requests are checked with.
// It is low-level: see the package's doc.
func (p *ServiceProvider) Signing() []*x509.Certificate { return p.signing }

// Encryption returns the certificate that assertions are encrypted for, or nil when they are sent plain.
// It is low-level: see the package's doc.
func (p *ServiceProvider) Encryption() *x509.Certificate { return p.encryption }

// ServiceProvider returns the listed provider with this entity id, or nil.
// It is low-level: see the package's doc.
func (l *Login) ServiceProvider(entityID string) *ServiceProvider {
	for i := range l.ServiceProviders {
		if l.ServiceProviders[i].EntityID == entityID {
			return &l.ServiceProviders[i]
		}
	}
	return nil
}

func (c *compiler) serviceProvider(p *ServiceProvider, at place) {
	metadata, metadataAt := p.Metadata, at.key("metadata")
	if p.MetadataFile != "" {
		var ok bool
		metadataAt = at.key("metadata_file")
		if _, metadata, ok = c.readNamed(p.MetadataFile, metadataAt); !ok {
			return
		}
	}
	if (p.MetadataFile != "" || p.Metadata != "") && !c.mergeMetadata(p, metadata, metadataAt, at) {
		return
	}
	p.MetadataFile, p.Metadata = "", ""
	if p.EntityID == "" {
		c.wrong(at, "give an entity_id, or a metadata_file that has one")
	}
	for i, address := range p.ACSURLs {
		c.webURL(address, at.key("acs_urls").index(i))
	}
	if len(p.ACSIndexes) > 0 && len(p.ACSIndexes) != len(p.ACSURLs) {
		c.wrong(at.key("acs_indexes"), "give one index for each of acs_urls: there are %d for %d", len(p.ACSIndexes), len(p.ACSURLs))
	}
	if p.SLOURL != "" {
		c.webURL(p.SLOURL, at.key("slo_url"))
	}
	if p.SignsRequests && len(p.Certificates) == 0 && !p.AllowUnsigned {
		c.warn(at, "%s claims to sign its logins (AuthnRequestsSigned) and has no signing key, so unsigned ones are served: add certificates, or set allow_unsigned",
			quote(p.EntityID))
	}
	c.providerKeys(p, at)
}

// providerKeys reads the certificates, and reports those that a login would need and could not use.
func (c *compiler) providerKeys(p *ServiceProvider, at place) {
	for i, text := range p.Certificates {
		if certificate := c.certificate(text, at.key("certificates").index(i)); certificate != nil {
			p.signing = append(p.signing, certificate)
		}
	}
	usable := slices.IndexFunc(p.signing, func(certificate *x509.Certificate) bool { return checkKey(certificate) == nil })
	if usable < 0 && len(p.signing) > 0 && !p.AllowUnsigned {
		c.wrong(at.key("certificates"), "no signature can be checked with the certificate: %v", checkKey(p.signing[0]))
	}
	encryptionAt := at.key("encrypt")
	switch {
	case !p.Encrypt:
	case p.EncryptionCertificate != "":
		encryptionAt = at.key("encryption_certificate")
		p.encryption = c.certificate(p.EncryptionCertificate, encryptionAt)
	case len(p.signing) > 0:
		p.encryption = p.signing[max(0, usable)]
	case len(p.Certificates) == 0:
		c.wrong(encryptionAt, "encrypt needs a certificate: add encryption_certificate")
	}
	if p.encryption == nil {
		return
	}
	if err := checkKey(p.encryption); err != nil {
		c.wrong(encryptionAt, "assertions cannot be encrypted for the certificate: %v", err)
	}
}

func (c *compiler) webURL(text string, at place) {
	if parsed, err := url.Parse(text); err != nil || parsed.Host == "" || !slices.Contains([]string{"http", "https"}, strings.ToLower(parsed.Scheme)) {
		c.wrong(at, "%s is not an http or https URL", quote(text))
	}
}
