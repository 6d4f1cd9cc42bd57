package samlmsg

import (
	"cmp"
	"crypto"
	"crypto/rsa"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"
	dsig "github.com/russellhaering/goxmldsig"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

const exclusiveC14N = string(dsig.CanonicalXML10ExclusiveAlgorithmId)

// algorithm is RSA with one hash, and that hash alone.
type algorithm struct {
	name              scenarios.SignatureAlgorithm
	hash              crypto.Hash
	signature, digest string
}

var algorithms = []algorithm{
	{scenarios.RSASHA1, crypto.SHA1, dsig.RSASHA1SignatureMethod, "http://www.w3.org/2000/09/xmldsig#sha1"},
	{scenarios.RSASHA256, crypto.SHA256, dsig.RSASHA256SignatureMethod, "http://www.w3.org/2001/04/xmlenc#sha256"},
	{"", crypto.SHA384, dsig.RSASHA384SignatureMethod, "http://www.w3.org/2001/04/xmldsig-more#sha384"},
	{scenarios.RSASHA512, crypto.SHA512, dsig.RSASHA512SignatureMethod, "http://www.w3.org/2001/04/xmlenc#sha512"},
}

func (a algorithm) sum(octets []byte) []byte {
	h := a.hash.New()
	h.Write(octets)
	return h.Sum(nil)
}

// Sign puts an enveloped signature into el, after its Issuer, unless the Sealer is set not to sign.
// el needs an ID and no CDATA section. Serialize it with Marshal.
func (s Sealer) Sign(el *etree.Element) error {
	if !s.signs() {
		return nil
	}
	signature, err := s.signature(el)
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

func (s Sealer) algorithm() algorithm {
	return algorithms[slices.IndexFunc(algorithms, func(a algorithm) bool { return a.name == cmp.Or(s.Algorithm, scenarios.RSASHA256) })]
}

// value returns the signature of octets in base64, and the pair that made it.
func (s Sealer) value(octets []byte) (string, keys.Pair, error) {
	obtain := s.Keys.Signing
	if s.Flaw == scenarios.FailWrongKey {
		obtain = s.Keys.Stranger
	}
	pair, err := obtain()
	if err != nil {
		return "", pair, err
	}
	value, err := rsa.SignPKCS1v15(nil, pair.Key, s.algorithm().hash, s.algorithm().sum(octets))
	if err == nil && s.Flaw == scenarios.FailBadSignature {
		value[len(value)-1] ^= 1
	}
	return base64.StdEncoding.EncodeToString(value), pair, err
}

// signatureLayout is written here, since goxmldsig cannot write InclusiveNamespaces.
const signatureLayout = `<ds:Signature xmlns:ds="` + dsig.Namespace + `"><ds:SignedInfo>` +
	`<ds:CanonicalizationMethod Algorithm="` + exclusiveC14N + `"/><ds:SignatureMethod Algorithm="%"/>` +
	`<ds:Reference URI="#%"><ds:Transforms><ds:Transform Algorithm="` + string(dsig.EnvelopedSignatureAltorithmId) + `"/>` +
	`<ds:Transform Algorithm="` + exclusiveC14N + `"/></ds:Transforms>` +
	`<ds:DigestMethod Algorithm="%"/><ds:DigestValue>%</ds:DigestValue></ds:Reference></ds:SignedInfo></ds:Signature>`

func (s Sealer) signature(el *etree.Element) (*etree.Element, error) {
	id, inclusive, a := el.SelectAttrValue("ID", ""), pinTypePrefixes(el), s.algorithm()
	if id == "" {
		return nil, errors.New("it has no ID")
	}
	content, err := canonicalize(detach(el), inclusive)
	if err != nil {
		return nil, err
	}
	signature, err := Parse(markup.Append(nil, signatureLayout, a.signature, id, a.digest, base64.StdEncoding.EncodeToString(a.sum(content))))
	if err != nil {
		return nil, err
	}
	if len(inclusive) > 0 {
		list := signature.FindElement("SignedInfo/Reference/Transforms/Transform[2]").CreateElement("ec:InclusiveNamespaces")
		declare(list, "ec", exclusiveC14N)
		list.CreateAttr("PrefixList", strings.Join(inclusive, " "))
	}
	octets, _ := canonicalize(detach(signature.SelectElement("SignedInfo")), nil) // its prefixes are declared
	value, pair, err := s.value(octets)
	if err != nil {
		return nil, err
	}
	signature.CreateElement("ds:SignatureValue").SetText(value)
	signature.CreateElement("ds:KeyInfo").CreateElement("ds:X509Data").CreateElement("ds:X509Certificate").
		SetText(base64.StdEncoding.EncodeToString(pair.Certificate.Raw))
	return signature, nil
}
