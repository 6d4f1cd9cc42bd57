package scenarios

import (
	"bytes"
	"cmp"
	"crypto/x509"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"io"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/crewjam/saml"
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

func (c *compiler) serviceProvider(p *ServiceProvider, at place) {
	metadata, metadataAt := []byte(p.Metadata), at.key("metadata")
	if p.MetadataFile != "" {
		var ok bool
		metadataAt = at.key("metadata_file")
		if _, metadata, ok = c.readNamed(p.MetadataFile, maxScenarioBytes, metadataAt); !ok {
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
	for i, text := range p.Certificates {
		if certificate := c.certificate(text, at.key("certificates").index(i)); certificate != nil {
			p.signing = append(p.signing, certificate)
		}
	}
	switch {
	case !p.Encrypt:
	case p.EncryptionCertificate != "":
		p.encryption = c.certificate(p.EncryptionCertificate, at.key("encryption_certificate"))
	case len(p.signing) > 0:
		p.encryption = p.signing[0]
	case len(p.Certificates) == 0:
		c.wrong(at.key("encrypt"), "encrypt needs a certificate: add encryption_certificate")
	}
}

func (c *compiler) mergeMetadata(p *ServiceProvider, metadata []byte, at, providerAt place) bool {
	var entity saml.EntityDescriptor
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimSpace(metadata)))
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	if err := decoder.Decode(&entity); err != nil {
		if errors.Is(err, io.EOF) {
			err = errors.New("it holds no XML element")
		}
		c.wrong(at, "cannot read the metadata as one EntityDescriptor: %v", err)
		return false
	}
	if len(entity.SPSSODescriptors) == 0 {
		c.wrong(at, "the metadata has no SPSSODescriptor: it must be a service provider's")
		return false
	}
	descriptor := entity.SPSSODescriptors[0]
	p.EntityID = cmp.Or(p.EntityID, entity.EntityID)
	if p.ACSURLs == nil {
		for _, service := range descriptor.AssertionConsumerServices {
			if service.Binding != saml.HTTPPostBinding {
				continue
			}
			position := len(p.ACSURLs)
			if service.IsDefault != nil && *service.IsDefault {
				position = 0
			}
			p.ACSURLs = slices.Insert(p.ACSURLs, position, service.Location)
			if !providerAt.has("acs_indexes") {
				p.ACSIndexes = slices.Insert(p.ACSIndexes, position, service.Index)
			}
		}
	}
	for _, service := range descriptor.SingleLogoutServices {
		if post := service.Binding == saml.HTTPPostBinding; p.SLOURL == "" && (post || service.Binding == saml.HTTPRedirectBinding) {
			p.SLOURL, p.SLOPost = cmp.Or(service.ResponseLocation, service.Location), post
		}
	}
	if !providerAt.has("allow_unsigned") {
		p.AllowUnsigned = descriptor.AuthnRequestsSigned != nil && !*descriptor.AuthnRequestsSigned
	}
	for _, key := range descriptor.KeyDescriptors {
		for _, certificate := range key.KeyInfo.X509Data.X509Certificates {
			if key.Use != "encryption" && !providerAt.has("certificates") {
				p.Certificates = append(p.Certificates, certificate.Data)
			}
			if key.Use != "signing" {
				p.EncryptionCertificate = cmp.Or(p.EncryptionCertificate, certificate.Data)
			}
		}
	}
	return true
}

// pemArmour also finds the lines when YAML has folded a certificate onto one.
var pemArmour = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`-----(?:BEGIN|END) CERTIFICATE-----|\s`) })

func (c *compiler) certificate(text string, at place) *x509.Certificate {
	var certificate *x509.Certificate
	der, err := base64.StdEncoding.DecodeString(pemArmour().ReplaceAllString(text, ""))
	if err == nil {
		certificate, err = x509.ParseCertificate(der)
	}
	if err != nil {
		c.wrong(at, "not one X.509 certificate in PEM or base64: %v", err)
	}
	return certificate
}

func (c *compiler) webURL(text string, at place) {
	if parsed, err := url.Parse(text); err != nil || parsed.Host == "" || !slices.Contains([]string{"http", "https"}, strings.ToLower(parsed.Scheme)) {
		c.wrong(at, "%s is not an http or https URL", quote(text))
	}
}
