package scenarios

import (
	"crypto/tls"
	"crypto/x509"
	"path/filepath"
	"slices"
	"strings"
)

// outsidePDP is what loading has read from the files that go with pdp_url.
type outsidePDP struct {
	roots    *x509.CertPool
	identity []tls.Certificate
	entityID string
	signing  []*x509.Certificate
}

// PDPTLS returns the TLS settings that pdp_ca, pdp_cert and pdp_key give. It is low-level: it serves the simulator.
func (b *Broker) PDPTLS() *tls.Config {
	return &tls.Config{RootCAs: b.outside.roots, Certificates: b.outside.identity}
}

// PDPSigner returns the name and the signing certificates in pdp_metadata, if any. It is low-level: it serves the simulator.
func (b *Broker) PDPSigner() (entityID string, certificates []*x509.Certificate) {
	return b.outside.entityID, b.outside.signing
}

// VerifiesPDP is false where the scenario says that the signed answers of pdp_url need no check.
func (b *Broker) VerifiesPDP() bool { return b.VerifyPDP == nil || *b.VerifyPDP }

func (b *Broker) pdpFiles() [4]string {
	return [...]string{b.PDPCA, b.PDPCert, b.PDPKey, b.PDPMetadata}
}

// outsidePDP checks the keys that start with pdp_, and reads their files.
func (c *compiler) outsidePDP(b *Broker, at place) {
	switch {
	case b.PDPURL == "" || b.PDPURL == c.Broker.PDPURL:
	case c.files == nil:
		c.wrong(at.key("pdp_url"), "over the API a scenario can name no outside URL: put pdp_url in a file")
	default:
		c.webURL(b.PDPURL, at.key("pdp_url"))
	}
	for _, key := range [...]string{"pdp_ca", "pdp_cert"} {
		if at.has(key) && !strings.HasPrefix(fold(b.PDPURL), "https:") {
			c.wrong(at.key(key), "%s needs a pdp_url that starts with https", key)
		}
	}
	if b.PDPMetadata != "" && (b.PDPURL == "" || b.Authorization != AuthorizeSOAP) {
		c.wrong(at.key("pdp_metadata"), "pdp_metadata checks an outside PDP's signed answers: it needs pdp_url and authorization: soap")
	}
	switch {
	case b.PDPURL == "":
	case c.files == nil && b.VerifiesPDP() != c.Broker.VerifiesPDP():
		c.wrong(at.key("verify_pdp"), "verify_pdp cannot be changed over the API: put it in the scenario's file")
	case b.PDPMetadata != "" && !b.VerifiesPDP():
		c.wrong(at.key("verify_pdp"), "pdp_metadata checks the answers, and verify_pdp: false does not: keep one")
	case b.Authorization == AuthorizeSOAP && b.PDPMetadata == "" && b.VerifiesPDP():
		c.wrong(at.key("pdp_url"), `nothing says who signs this PDP's answers: under broker in the scenario's file, add "pdp_metadata: FILE" to check them, or "verify_pdp: false" to take them unchecked`)
	}
	if b.pdpFiles() == c.Broker.pdpFiles() {
		// A patch of other keys keeps what the scenario's file loaded.
		b.outside = c.Broker.outside
		return
	}
	if pem, ok := c.readPDPFile(&b.PDPCA, at.key("pdp_ca")); ok {
		b.outside.roots = x509.NewCertPool()
		if !b.outside.roots.AppendCertsFromPEM([]byte(pem)) {
			c.wrong(at.key("pdp_ca"), "%s holds no PEM certificate", b.PDPCA)
		}
	}
	c.pdpIdentity(b, at)
	if metadata, ok := c.readPDPFile(&b.PDPMetadata, at.key("pdp_metadata")); ok {
		c.pdpMetadata(&b.outside, metadata, at.key("pdp_metadata"))
	}
}

// readPDPFile makes the name absolute, so that the scenario still loads once it is written out elsewhere.
func (c *compiler) readPDPFile(name *string, at place) (string, bool) {
	if *name == "" {
		return "", false
	}
	if c.files == nil {
		c.wrong(at, "over the API a scenario can name no file: put this key in the scenario's file")
		return "", false
	}
	path, text, ok := c.readNamed(*name, at)
	if absolute, err := filepath.Abs(path); err == nil {
		*name = absolute
	}
	return text, ok
}

func (c *compiler) pdpIdentity(b *Broker, at place) {
	if (b.PDPCert == "") != (b.PDPKey == "") {
		c.wrong(at, "pdp_cert and pdp_key go together: give both")
		return
	}
	certificate, hasCertificate := c.readPDPFile(&b.PDPCert, at.key("pdp_cert"))
	key, hasKey := c.readPDPFile(&b.PDPKey, at.key("pdp_key"))
	if !hasCertificate || !hasKey {
		return
	}
	pair, err := tls.X509KeyPair([]byte(certificate), []byte(key))
	if err != nil {
		c.wrong(at.key("pdp_cert"), "pdp_cert and pdp_key are not a PEM certificate and its key: %v", err)
	}
	b.outside.identity = []tls.Certificate{pair}
}

// pdpEntity is an EntityDescriptor or an EntitiesDescriptor, as far as it tells who signs decisions.
type pdpEntity struct {
	ID        string      `xml:"entityID,attr"`
	PDPKeys   []pdpKey    `xml:"PDPDescriptor>KeyDescriptor"`
	LoginKeys []pdpKey    `xml:"IDPSSODescriptor>KeyDescriptor"`
	Entities  []pdpEntity `xml:"EntityDescriptor"`
	Groups    []pdpEntity `xml:"EntitiesDescriptor"`
}

type pdpKey struct {
	Use          string   `xml:"use,attr"`
	Certificates []string `xml:"KeyInfo>X509Data>X509Certificate"`
}

// signers maps the id of each entity to its signing certificates: those of its PDP role, or else of its IdP role.
func (e *pdpEntity) signers(found map[string][]string) {
	for _, role := range [...][]pdpKey{e.PDPKeys, e.LoginKeys} {
		var certificates []string
		for _, key := range role {
			if key.Use != "encryption" {
				certificates = append(certificates, key.Certificates...)
			}
		}
		if e.ID != "" && len(certificates) > 0 {
			found[strings.TrimSpace(e.ID)] = certificates
			break
		}
	}
	for _, member := range slices.Concat(e.Entities, e.Groups) {
		member.signers(found)
	}
}

func (c *compiler) pdpMetadata(pdp *outsidePDP, metadata string, at place) {
	var root pdpEntity
	if err := xmlDecoder(metadata).Decode(&root); err != nil {
		c.wrong(at, "cannot read it as SAML metadata: %v", err)
		return
	}
	signers := map[string][]string{}
	root.signers(signers)
	if len(signers) != 1 {
		c.wrong(at, "the metadata must have one entity with a signing certificate in a PDPDescriptor or IDPSSODescriptor, and has %d", len(signers))
		return
	}
	for id, certificates := range signers {
		pdp.entityID = id
		for _, text := range certificates {
			pdp.signing = append(pdp.signing, c.certificate(text, at))
		}
	}
}
