package samlmsg

import (
	"bytes"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"
	dsig "github.com/russellhaering/goxmldsig"
)

// ErrUnsigned is returned by Verify and VerifyRedirect for a message with no signature at all.
var ErrUnsigned = errors.New("the message has no signature")

// Verify checks the enveloped signature that is a child of el against the keys of certs, whatever
// their dates. It leaves el alone and returns what was signed, without the signature: read only that.
//
// It does without goxmldsig's validator, which ignores InclusiveNamespaces on SignedInfo, insists on
// a current certificate, stops at 1,000 elements, and does not say what was wrong.
func Verify(el *etree.Element, certs []*x509.Certificate) (*etree.Element, error) {
	if len(children(el, dsig.Namespace, "Signature")) == 0 {
		return nil, ErrUnsigned
	}
	content := detach(el)
	signature, err := only(content, "Signature")
	if err != nil {
		return nil, err
	}
	info, err := verifySignedInfo(signature, certs)
	if err != nil {
		return nil, err
	}
	if len(info.References) != 1 {
		return nil, fmt.Errorf("SignedInfo must have one Reference, and has %d", len(info.References))
	}
	content.RemoveChild(signature)
	return info.References[0].verify(content)
}

// signedInfo says what a signature covers, and how it was made.
type signedInfo struct {
	CanonicalizationMethod, SignatureMethod method
	References                              []reference `xml:"Reference"`
}

type reference struct {
	URI          string   `xml:",attr"`
	Transforms   []method `xml:"Transforms>Transform"`
	DigestMethod method
	DigestValue  string
}

type method struct {
	Algorithm           string `xml:",attr"`
	InclusiveNamespaces struct {
		PrefixList string `xml:",attr"`
	}
}

// verifySignedInfo returns the SignedInfo that one of certs signed.
func verifySignedInfo(signature *etree.Element, certs []*x509.Certificate) (*signedInfo, error) {
	element, err := only(signature, "SignedInfo")
	if err != nil {
		return nil, err
	}
	var info signedInfo
	if err := xml.Unmarshal(Marshal(element), &info); err != nil {
		return nil, fmt.Errorf("cannot read SignedInfo: %w", err)
	}
	octets, err := info.CanonicalizationMethod.canonicalize(detach(element))
	if err != nil {
		return nil, err
	}
	value, err := only(signature, "SignatureValue")
	if err != nil {
		return nil, err
	}
	err = verifyValue(info.SignatureMethod.Algorithm, octets, value.Text(), certs)
	if errors.Is(err, errNoKeyFits) {
		err = explainMisfit(signature, certs)
	}
	return &info, err
}

// verify returns what the reference vouches for. It takes only the transforms that SAML allows.
func (r reference) verify(content *etree.Element) (*etree.Element, error) {
	id := content.SelectAttrValue("ID", "")
	i := slices.IndexFunc(algorithms, func(a algorithm) bool { return a.digest == r.DigestMethod.Algorithm })
	// A reference that names no canonicalisation has the inclusive one.
	c14n := method{Algorithm: string(dsig.CanonicalXML10RecAlgorithmId)}
	switch {
	case r.URI != "" && r.URI != "#"+id:
		return nil, fmt.Errorf("the signature refers to %.100q, but the message's ID is %.100q", r.URI, id)
	case i < 0:
		return nil, fmt.Errorf("digest algorithm %.100q is not supported; use SHA-1, SHA-256, SHA-384 or SHA-512", r.DigestMethod.Algorithm)
	case len(r.Transforms) == 0 || r.Transforms[0].Algorithm != string(dsig.EnvelopedSignatureAltorithmId):
		return nil, errors.New("the signature's first transform must be enveloped-signature")
	case len(r.Transforms) > 2:
		return nil, fmt.Errorf("the signature has %d transforms; only enveloped-signature and one canonicalisation are supported", len(r.Transforms))
	case len(r.Transforms) == 2:
		c14n = r.Transforms[1]
	}
	want, err := decodeBase64(r.DigestValue)
	if err != nil {
		return nil, fmt.Errorf("DigestValue is not base64: %w", err)
	}
	octets, err := c14n.canonicalize(content)
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(algorithms[i].sum(octets), want) {
		return nil, errors.New("digest mismatch: the message was changed after it was signed (even indenting it does that)")
	}
	return Parse(octets)
}

// canonicalize gives el, which must be detached, the canonical form that the method names.
func (m method) canonicalize(el *etree.Element) ([]byte, error) {
	switch dsig.AlgorithmID(m.Algorithm) {
	case dsig.CanonicalXML10ExclusiveAlgorithmId, dsig.CanonicalXML10ExclusiveWithCommentsAlgorithmId:
		return canonicalize(el, strings.Fields(m.InclusiveNamespaces.PrefixList))
	case dsig.CanonicalXML10RecAlgorithmId, dsig.CanonicalXML10WithCommentsAlgorithmId,
		dsig.CanonicalXML11AlgorithmId, dsig.CanonicalXML11WithCommentsAlgorithmId:
		return canonicalize(el, allPrefixes(el))
	}
	return nil, fmt.Errorf("canonicalisation %.100q is not supported; use %s", m.Algorithm, exclusiveC14N)
}

var errNoKeyFits = errors.New("the signature fits no trusted certificate: it was made with another key, or what it covers was changed")

// verifyValue checks a signature, given in base64.
func verifyValue(method string, octets []byte, encoded string, certs []*x509.Certificate) error {
	i := slices.IndexFunc(algorithms, func(a algorithm) bool { return a.signature == method })
	value, err := decodeBase64(encoded)
	switch {
	case err != nil:
		return fmt.Errorf("the SignatureValue is not base64: %w", err)
	case i < 0:
		return fmt.Errorf("signature algorithm %.100q is not supported; use RSA with SHA-1, SHA-256, SHA-384 or SHA-512", method)
	case len(certs) == 0:
		return errors.New("there is no trusted certificate to check the signature with")
	}
	sum := algorithms[i].sum(octets)
	for _, cert := range certs {
		if key, ok := cert.PublicKey.(*rsa.PublicKey); ok && rsa.VerifyPKCS1v15(key, algorithms[i].hash, sum, value) == nil {
			return nil
		}
	}
	return errNoKeyFits
}

// explainMisfit uses KeyInfo, which is never trusted, to tell another key from a damaged signature.
func explainMisfit(signature *etree.Element, certs []*x509.Certificate) error {
	data := Find(signature, dsig.Namespace, "X509Certificate")
	if data == nil {
		return errNoKeyFits
	}
	der, _ := decodeBase64(data.Text()) // what is not base64 is no certificate either
	claimed, err := x509.ParseCertificate(der)
	if err != nil {
		return errNoKeyFits
	}
	if slices.ContainsFunc(certs, func(c *x509.Certificate) bool {
		return bytes.Equal(c.RawSubjectPublicKeyInfo, claimed.RawSubjectPublicKeyInfo)
	}) {
		return errors.New("the SignatureValue is wrong: KeyInfo names a trusted certificate, but its key did not sign this SignedInfo")
	}
	return fmt.Errorf("the message is signed with another key: that of %.100q (SHA-256 fingerprint %X), which is not trusted",
		claimed.Subject, sha256.Sum256(der))
}

// only returns the one child of parent with that name in the signature namespace.
func only(parent *etree.Element, local string) (*etree.Element, error) {
	found := children(parent, dsig.Namespace, local)
	if len(found) != 1 {
		return nil, fmt.Errorf("%.100s must have one %s, and has %d", parent.Tag, local, len(found))
	}
	return found[0], nil
}

func decodeBase64(text string) ([]byte, error) {
	return base64.StdEncoding.DecodeString(strings.Join(strings.Fields(text), ""))
}
