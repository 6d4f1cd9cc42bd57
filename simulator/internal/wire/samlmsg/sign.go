package samlmsg

import (
	"cmp"
	"crypto"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/beevik/etree"
	dsig "github.com/russellhaering/goxmldsig"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
)

const exclusiveC14N = string(dsig.CanonicalXML10ExclusiveAlgorithmId)

// Sign puts an enveloped signature into el, after its Issuer, unless the Sealer is set not to sign.
// el needs an ID and no CDATA section. Serialize it with Marshal.
func (s Sealer) Sign(el *etree.Element) error {
	if !s.signs() {
		return nil
	}
	signer, err := s.signer()
	if err != nil {
		return err
	}
	signature, err := signer.signature(el)
	if err != nil {
		return fmt.Errorf("signing <%s>: %w", el.FullTag(), err)
	}
	at := 0
	for child := range el.ChildElementsSeq() {
		if child.Tag == "Issuer" || s.SignatureLast && child.Tag == "Status" {
			at = child.Index() + 1
		}
	}
	el.InsertChildAt(at, signature)
	return nil
}

// signs is true for some flaws even under SignNone, or they would not show.
func (s Sealer) signs() bool {
	always := s.Flaw == scenarios.FailBadSignature || s.Flaw == scenarios.FailWrongKey || s.Flaw == scenarios.FailTampered
	return always || s.Flaw != scenarios.FailUnsigned && s.Placement != scenarios.SignNone
}

// signer is a Sealer's choice of key and algorithm.
type signer struct {
	context *dsig.SigningContext
	pair    keys.Pair
	spoil   bool
}

var signatureMethods = map[scenarios.SignatureAlgorithm]string{
	scenarios.RSASHA1:   dsig.RSASHA1SignatureMethod,
	scenarios.RSASHA256: dsig.RSASHA256SignatureMethod,
	scenarios.RSASHA512: dsig.RSASHA512SignatureMethod,
}

func (s Sealer) signer() (signer, error) {
	obtain := s.Keys.Signing
	if s.Flaw == scenarios.FailWrongKey {
		obtain = s.Keys.Stranger
	}
	pair, err := obtain()
	if err != nil {
		return signer{}, err
	}
	context, err := dsig.NewSigningContext(pair.Key, nil)
	if err != nil {
		return signer{}, err
	}
	return signer{context, pair, s.Flaw == scenarios.FailBadSignature}, context.SetSignatureMethod(signatureMethods[cmp.Or(s.Algorithm, scenarios.RSASHA256)])
}

// value returns the signature of octets, in base64.
func (s signer) value(octets string) (string, error) {
	value, err := s.context.SignString(octets)
	if err != nil {
		return "", err
	}
	if s.spoil {
		value[len(value)-1] ^= 1
	}
	return base64.StdEncoding.EncodeToString(value), nil
}

// signature lays the element out itself, since goxmldsig cannot write InclusiveNamespaces.
func (s signer) signature(el *etree.Element) (*etree.Element, error) {
	id := el.SelectAttrValue("ID", "")
	if id == "" {
		return nil, errors.New("it has no ID")
	}
	inclusive := pinTypePrefixes(el)
	content, err := canonicalize(detach(el), inclusive)
	if err != nil {
		return nil, err
	}
	signature := etree.NewElement("ds:Signature")
	declare(signature, "ds", dsig.Namespace)
	signedInfo := signature.CreateElement("ds:SignedInfo")
	addMethod(signedInfo, "ds:CanonicalizationMethod", exclusiveC14N)
	addMethod(signedInfo, "ds:SignatureMethod", s.context.GetSignatureMethodIdentifier())
	reference := signedInfo.CreateElement("ds:Reference")
	reference.CreateAttr("URI", "#"+id)
	transforms := reference.CreateElement("ds:Transforms")
	addMethod(transforms, "ds:Transform", string(dsig.EnvelopedSignatureAltorithmId))
	transform := addMethod(transforms, "ds:Transform", exclusiveC14N)
	if len(inclusive) > 0 {
		list := transform.CreateElement("ec:InclusiveNamespaces")
		declare(list, "ec", exclusiveC14N)
		list.CreateAttr("PrefixList", strings.Join(inclusive, " "))
	}
	addMethod(reference, "ds:DigestMethod", s.context.GetDigestAlgorithmIdentifier())
	reference.CreateElement("ds:DigestValue").SetText(base64.StdEncoding.EncodeToString(digest(s.context.Hash, content)))

	octets, err := canonicalize(detach(signedInfo), nil)
	if err != nil {
		return nil, err
	}
	value, err := s.value(string(octets))
	if err != nil {
		return nil, err
	}
	signature.CreateElement("ds:SignatureValue").SetText(value)
	signature.CreateElement("ds:KeyInfo").CreateElement("ds:X509Data").CreateElement("ds:X509Certificate").
		SetText(base64.StdEncoding.EncodeToString(s.pair.Certificate.Raw))
	return signature, nil
}

func addMethod(parent *etree.Element, tag, algorithm string) *etree.Element {
	el := parent.CreateElement(tag)
	el.CreateAttr("Algorithm", algorithm)
	return el
}

func digest(hash crypto.Hash, octets []byte) []byte {
	h := hash.New()
	h.Write(octets)
	return h.Sum(nil)
}
