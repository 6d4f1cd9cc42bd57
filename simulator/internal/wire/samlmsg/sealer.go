// Package samlmsg builds, signs, encrypts, reads and verifies the SAML messages that logins and
// signed XACML answers share, and spoils them on demand to test a broker's own checks.
package samlmsg

import (
	"crypto/rand"
	"crypto/x509"
	"encoding/hex"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
)

// The namespaces of SAML 2.0 and of its profile for XACML.
const (
	ProtocolNamespace       = "urn:oasis:names:tc:SAML:2.0:protocol"
	AssertionNamespace      = "urn:oasis:names:tc:SAML:2.0:assertion"
	XACMLProtocolNamespace  = "urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:protocol"
	XACMLAssertionNamespace = "urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:assertion"
)

// skew is far beyond the few minutes that service providers allow for differing clocks.
const skew = time.Hour

// Sealer finishes outgoing messages in one MVPD's manner.
type Sealer struct {
	Keys *keys.Store
	// Algorithm is RSA-SHA256 when empty. Each digests with the hash that it signs with.
	Algorithm scenarios.SignatureAlgorithm
	// Placement is SignResponse when empty.
	Placement scenarios.SignaturePlacement
	// Flaw is the kind of failure that a fault injects, if any. Those that concern no SAML message change nothing.
	Flaw scenarios.FailureKind
	// SignatureLast puts a response's signature after its Status, against the schema, as Adobe's example does.
	SignatureLast bool
	// StatementNamespace is that of a decision statement. It is XACMLAssertionNamespace when empty.
	StatementNamespace string
	// EncryptFor, when set, is the certificate to whose RSA key assertions are encrypted.
	EncryptFor *x509.Certificate
	// Status, unless it is zero, replaces the status of a response. OmitAssertion leaves its assertion out.
	Status        Status
	OmitAssertion bool
	// Forgery, when set, is made of a response that has an assertion. It is signed even under SignNone.
	Forgery *Forgery
	// Edit, when set, changes a response before anything in it is signed.
	Edit func(response *etree.Element)
}

// Header says who a message is from and for, and when it holds. Issuer and Now are required; the
// others are left out when zero.
type Header struct {
	Issuer, Audience, InResponseTo, Destination string
	Now, NotBefore, NotOnOrAfter                time.Time
}

// Skew applies the flaws that are wrong values. Build an assertion from its result. It leaves Now
// alone, so that only a check of the Conditions finds a flaw of time, and a second call changes nothing.
func (s Sealer) Skew(h Header) Header {
	switch s.Flaw {
	case scenarios.FailExpired:
		h.NotOnOrAfter = h.Now.Add(-skew)
		if !h.NotBefore.IsZero() {
			h.NotBefore = h.Now.Add(-2 * skew)
		}
	case scenarios.FailNotYetValid:
		h.NotBefore = h.Now.Add(skew)
		if !h.NotOnOrAfter.IsZero() && !h.NotOnOrAfter.After(h.NotBefore) {
			h.NotOnOrAfter = h.Now.Add(2 * skew)
		}
	case scenarios.FailWrongAudience:
		h.Audience = "urn:mvpdsim:fault:wrong-audience"
	case scenarios.FailWrongIssuer:
		h.Issuer = "urn:mvpdsim:fault:wrong-issuer"
	case scenarios.FailSimilarAudience:
		// With a programmer's part left in, the provider's own id would be listed as an audience too.
		serviceProvider, _ := Principal(h.Audience)
		h.Audience = similar(serviceProvider)
	case scenarios.FailSimilarIssuer:
		h.Issuer = similar(h.Issuer)
	case scenarios.FailWrongInResponseTo:
		h.InResponseTo = "_wrong-in-response-to"
	}
	return h
}

// similar gives another entity id, which a comparison by prefix or by substring takes for this one.
func similar(entityID string) string {
	const suffix = "-mvpdsim-fault"
	return strings.TrimSuffix(entityID, suffix) + suffix
}

// NewID returns a message id with the 160 random bits that SAML recommends.
func NewID() string {
	var random [20]byte
	rand.Read(random[:])
	return "_" + hex.EncodeToString(random[:])
}
