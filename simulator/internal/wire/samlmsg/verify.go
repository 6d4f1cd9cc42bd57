package samlmsg

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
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
	signedInfo, err := verifySignedInfo(signature, certs)
	if err != nil {
		return nil, err
	}
	reference, err := only(signedInfo, "Reference")
	if err != nil {
		return nil, err
	}
	content.RemoveChild(signature)
	octets, err := verifyReference(reference, content)
	if err != nil {
		return nil, err
	}
	return Parse(octets)
}

// verifySignedInfo returns the SignedInfo that one of certs signed.
func verifySignedInfo(signature *etree.Element, certs []*x509.Certificate) (*etree.Element, error) {
	signedInfo, err := only(signature, "SignedInfo")
	if err != nil {
		return nil, err
	}
	signedInfo = detach(signedInfo)
	c14n, err := only(signedInfo, "CanonicalizationMethod")
	if err != nil {
		return nil, err
	}
	inclusive, err := inclusivePrefixes(c14n, signedInfo)
	if err != nil {
		return nil, err
	}
	method, err := only(signedInfo, "SignatureMethod")
	if err != nil {
		return nil, err
	}
	value, err := base64Child(signature, "SignatureValue")
	if err != nil {
		return nil, err
	}
	octets, err := canonicalize(signedInfo, inclusive)
	if err != nil {
		return nil, fmt.Errorf("cannot canonicalise SignedInfo: %w", err)
	}
	err = verifyValue(algorithmOf(method), octets, value, certs)
	if errors.Is(err, errNoKeyFits) {
		err = explainMisfit(signature, certs)
	}
	return signedInfo, err
}

// verifyReference returns the octets that the reference vouches for.
func verifyReference(reference, content *etree.Element) ([]byte, error) {
	id := content.SelectAttrValue("ID", "")
	if uri := reference.SelectAttrValue("URI", ""); uri != "" && uri != "#"+id {
		return nil, fmt.Errorf("the signature refers to %.100q, but the message's ID is %.100q", uri, id)
	}
	inclusive, err := transformPrefixes(reference, content)
	if err != nil {
		return nil, err
	}
	method, err := only(reference, "DigestMethod")
	if err != nil {
		return nil, err
	}
	hash, err := digestHash(algorithmOf(method))
	if err != nil {
		return nil, err
	}
	want, err := base64Child(reference, "DigestValue")
	if err != nil {
		return nil, err
	}
	octets, err := canonicalize(content, inclusive)
	if err != nil {
		return nil, fmt.Errorf("cannot canonicalise the message: %w", err)
	}
	if !bytes.Equal(digest(hash, octets), want) {
		return nil, errors.New("digest mismatch: the message was changed after it was signed (even indenting it does that)")
	}
	return octets, nil
}

// transformPrefixes checks that a reference has only the transforms that SAML allows, and returns the
// prefixes that are inclusive under them.
func transformPrefixes(reference, content *etree.Element) ([]string, error) {
	list, err := only(reference, "Transforms")
	if err != nil {
		return nil, err
	}
	transforms := children(list, dsig.Namespace, "Transform")
	switch {
	case len(transforms) == 0 || algorithmOf(transforms[0]) != string(dsig.EnvelopedSignatureAltorithmId):
		return nil, errors.New("the signature's first transform must be enveloped-signature")
	case len(transforms) == 1:
		return allPrefixes(content), nil
	case len(transforms) == 2:
		return inclusivePrefixes(transforms[1], content)
	}
	return nil, fmt.Errorf("the signature has %d transforms; only enveloped-signature and one canonicalisation are supported", len(transforms))
}

// inclusivePrefixes returns the prefixes whose declarations a canonicalisation method keeps in el.
func inclusivePrefixes(method, el *etree.Element) ([]string, error) {
	switch algorithm := dsig.AlgorithmID(algorithmOf(method)); algorithm {
	case dsig.CanonicalXML10ExclusiveAlgorithmId, dsig.CanonicalXML10ExclusiveWithCommentsAlgorithmId:
		if lists := children(method, exclusiveC14N, "InclusiveNamespaces"); len(lists) > 0 {
			return strings.Fields(lists[0].SelectAttrValue("PrefixList", "")), nil
		}
		return nil, nil
	case dsig.CanonicalXML10RecAlgorithmId, dsig.CanonicalXML10WithCommentsAlgorithmId,
		dsig.CanonicalXML11AlgorithmId, dsig.CanonicalXML11WithCommentsAlgorithmId:
		return allPrefixes(el), nil
	default:
		return nil, fmt.Errorf("canonicalisation %.100q is not supported; use %s", algorithm, exclusiveC14N)
	}
}

var errNoKeyFits = errors.New("the signature fits no trusted certificate: it was made with another key, or what it covers was changed")

func verifyValue(method string, octets, value []byte, certs []*x509.Certificate) error {
	hash, err := signatureHash(method)
	if err != nil {
		return err
	}
	if len(certs) == 0 {
		return errors.New("there is no trusted certificate to check the signature with")
	}
	sum := digest(hash, octets)
	for _, cert := range certs {
		if key, ok := cert.PublicKey.(*rsa.PublicKey); ok && rsa.VerifyPKCS1v15(key, hash, sum, value) == nil {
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
	der, err := decodeBase64(data.Text())
	if err != nil {
		return errNoKeyFits
	}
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

func signatureHash(method string) (crypto.Hash, error) {
	switch method {
	case dsig.RSASHA1SignatureMethod:
		return crypto.SHA1, nil
	case dsig.RSASHA256SignatureMethod:
		return crypto.SHA256, nil
	case dsig.RSASHA384SignatureMethod:
		return crypto.SHA384, nil
	case dsig.RSASHA512SignatureMethod:
		return crypto.SHA512, nil
	}
	return 0, fmt.Errorf("signature algorithm %.100q is not supported; use RSA with SHA-1, SHA-256, SHA-384 or SHA-512", method)
}

func digestHash(method string) (crypto.Hash, error) {
	for _, hash := range []crypto.Hash{crypto.SHA1, crypto.SHA256, crypto.SHA384, crypto.SHA512} {
		if (&dsig.SigningContext{Hash: hash}).GetDigestAlgorithmIdentifier() == method {
			return hash, nil
		}
	}
	return 0, fmt.Errorf("digest algorithm %.100q is not supported; use SHA-1, SHA-256, SHA-384 or SHA-512", method)
}

// only returns the one child of parent with that name in the signature namespace.
func only(parent *etree.Element, local string) (*etree.Element, error) {
	found := children(parent, dsig.Namespace, local)
	if len(found) != 1 {
		return nil, fmt.Errorf("%.100s must have one %s, and has %d", parent.Tag, local, len(found))
	}
	return found[0], nil
}

func algorithmOf(method *etree.Element) string {
	return method.SelectAttrValue("Algorithm", "")
}

func base64Child(parent *etree.Element, local string) ([]byte, error) {
	el, err := only(parent, local)
	if err != nil {
		return nil, err
	}
	value, err := decodeBase64(el.Text())
	if err != nil {
		return nil, fmt.Errorf("%s is not base64: %w", local, err)
	}
	return value, nil
}

func decodeBase64(text string) ([]byte, error) {
	return base64.StdEncoding.DecodeString(strings.Join(strings.Fields(text), ""))
}
