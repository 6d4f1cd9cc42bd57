package scenarios

import (
	"crypto/tls"
	"crypto/x509"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// outsidePDP is what loading has read from the files that go with pdp_url.
type outsidePDP struct {
	roots    *x509.CertPool
	identity []tls.Certificate
	entityID string
	signing  []*x509.Certificate
}

// PDPTLS returns the TLS settings that pdp_ca, pdp_cert and pdp_key give.
func (b *Broker) PDPTLS() *tls.Config {
	return &tls.Config{RootCAs: b.outside.roots, Certificates: b.outside.identity}
}

// PDPSigner returns the name and the signing certificates in pdp_metadata, if any.
func (b *Broker) PDPSigner() (entityID string, certificates []*x509.Certificate) {
	return b.outside.entityID, b.outside.signing
}

// VerifiesPDP is false where the scenario says that the signed answers of pdp_url need no check.
func (b *Broker) VerifiesPDP() bool { return b.VerifyPDP == nil || *b.VerifyPDP }

func (b *Broker) pdpFiles() [4]string {
	return [...]string{b.PDPCA, b.PDPCert, b.PDPKey, b.PDPMetadata}
}

// checkOutsidePDP reads the files that go with pdp_url. For a patch, before is what the scenario had.
func (b *Broker) checkOutsidePDP(before *Broker, at yamldoc.Place) {
	switch {
	case b.PDPURL == "" || b.PDPURL == before.PDPURL:
	case at.Files == nil:
		at.Key("pdp_url").Wrong("over the API a scenario can name no outside URL: put pdp_url in a file")
	default:
		checkWebURL(b.PDPURL, at.Key("pdp_url"))
	}
	for _, key := range [...]string{"pdp_ca", "pdp_cert"} {
		if at.Has(key) && !strings.HasPrefix(fold(b.PDPURL), "https:") {
			at.Key(key).Wrong("%s needs a pdp_url that starts with https", key)
		}
	}
	if b.PDPMetadata != "" && (b.PDPURL == "" || b.Authorization != AuthorizeSOAP) {
		at.Key("pdp_metadata").Wrong("pdp_metadata checks an outside PDP's signed answers: it needs pdp_url and authorization: soap")
	}
	switch {
	case b.PDPURL == "":
	case at.Files == nil && b.VerifiesPDP() != before.VerifiesPDP():
		at.Key("verify_pdp").Wrong("verify_pdp cannot be changed over the API: put it in the scenario's file")
	case b.PDPMetadata != "" && !b.VerifiesPDP():
		at.Key("verify_pdp").Wrong("pdp_metadata checks the answers, and verify_pdp: false does not: keep one")
	case b.Authorization == AuthorizeSOAP && b.PDPMetadata == "" && b.VerifiesPDP():
		at.Key("pdp_url").Wrong(`nothing says who signs this PDP's answers: under broker in the scenario's file, add "pdp_metadata: FILE" to check them, or "verify_pdp: false" to take them unchecked`)
	}
	if b.pdpFiles() == before.pdpFiles() {
		// A patch of other keys keeps what the scenario's file loaded.
		b.outside = before.outside
		return
	}
	if pem, ok := readPDPFile(&b.PDPCA, at.Key("pdp_ca")); ok {
		b.outside.roots = x509.NewCertPool()
		if !b.outside.roots.AppendCertsFromPEM([]byte(pem)) {
			at.Key("pdp_ca").Wrong("%s holds no PEM certificate", b.PDPCA)
		}
	}
	b.readIdentity(at)
	if metadata, ok := readPDPFile(&b.PDPMetadata, at.Key("pdp_metadata")); ok {
		b.outside.readMetadata(metadata, at.Key("pdp_metadata"))
	}
}

// readPDPFile makes the name absolute, so that the scenario still loads once it is written out elsewhere.
func readPDPFile(name *string, at yamldoc.Place) (string, bool) {
	if *name == "" {
		return "", false
	}
	if at.Files == nil {
		at.Wrong("over the API a scenario can name no file: put this key in the scenario's file")
		return "", false
	}
	path, text, ok := at.ReadText(*name)
	if absolute, err := filepath.Abs(path); err == nil {
		*name = absolute
	}
	return text, ok
}

func (b *Broker) readIdentity(at yamldoc.Place) {
	if (b.PDPCert == "") != (b.PDPKey == "") {
		at.Wrong("pdp_cert and pdp_key go together: give both")
		return
	}
	certificate, hasCertificate := readPDPFile(&b.PDPCert, at.Key("pdp_cert"))
	key, hasKey := readPDPFile(&b.PDPKey, at.Key("pdp_key"))
	if !hasCertificate || !hasKey {
		return
	}
	pair, err := tls.X509KeyPair([]byte(certificate), []byte(key))
	if err != nil {
		at.Key("pdp_cert").Wrong("pdp_cert and pdp_key are not a PEM certificate and its key: %v", err)
	}
	b.outside.identity = []tls.Certificate{pair}
}

// pdpEntity is an EntityDescriptor, as far as it tells who signs decisions.
type pdpEntity struct {
	ID        string   `xml:"entityID,attr"`
	PDPKeys   []pdpKey `xml:"PDPDescriptor>KeyDescriptor"`
	LoginKeys []pdpKey `xml:"IDPSSODescriptor>KeyDescriptor"`
}

type pdpKey struct {
	Use          string   `xml:"use,attr"`
	Certificates []string `xml:"KeyInfo>X509Data>X509Certificate"`
}

// signing returns the signing certificates of the entity's PDP role, or else of its IdP role.
func (e pdpEntity) signing() (certificates []string) {
	for _, role := range [...][]pdpKey{e.PDPKeys, e.LoginKeys} {
		for _, key := range role {
			if key.Use != "encryption" {
				certificates = append(certificates, key.Certificates...)
			}
		}
		if certificates != nil {
			break
		}
	}
	return certificates
}

func (pdp *outsidePDP) readMetadata(metadata string, at yamldoc.Place) {
	entities, err := readEntities[pdpEntity](metadata)
	if err != nil {
		at.Wrong("cannot read it as SAML metadata: %v", err)
		return
	}
	signers := slices.DeleteFunc(entities, func(e pdpEntity) bool { return e.ID == "" || e.signing() == nil })
	if len(signers) != 1 {
		at.Wrong("the metadata must have one entity with a signing certificate in a PDPDescriptor or IDPSSODescriptor, and has %d", len(signers))
		return
	}
	pdp.entityID = strings.TrimSpace(signers[0].ID)
	for _, text := range signers[0].signing() {
		pdp.signing = append(pdp.signing, readCertificate(text, at))
	}
}
