package samlmsg_test

import (
	"bytes"
	"crypto/rand"
	"crypto/x509"
	"strings"
	"testing"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

func signedQuery(t *testing.T, replacements ...string) []byte {
	t.Helper()
	doc, ok := run(t, query(replacements...), "xmlsec1", "--sign", "--id-attr:ID", "XACMLAuthzDecisionQuery",
		"--privkey-pem", keyFile(t, theirs())+","+file(t, theirs().CertificatePEM()), "-")
	if !ok {
		t.Fatalf("%s", doc)
	}
	return doc
}

func verifyQuery(doc []byte, certs []*x509.Certificate) (*etree.Element, error) {
	return samlmsg.Verify(find(doc, samlmsg.XACMLProtocolNamespace, "XACMLAuthzDecisionQuery"), certs)
}

func TestVerifyAcceptsWhatXmlsecSigned(t *testing.T) {
	prefixes := func(list string) string {
		return `<ec:InclusiveNamespaces xmlns:ec="http://www.w3.org/2001/10/xml-exc-c14n#" PrefixList="` + list + `"/>`
	}
	for name, replacements := range map[string][]string{
		"SHA-256":               nil,
		"SHA-256 with prefixes": {"{prefixes}", prefixes("xs soap absent")},
		"SHA-1 with prefixes": {
			"{prefixes}", prefixes("ds saml xs xsi"),
			"{signature}", "http://www.w3.org/2000/09/xmldsig#rsa-sha1", "{digest}", "http://www.w3.org/2000/09/xmldsig#sha1",
		},
		"SHA-384":           {"{signature}", "http://www.w3.org/2001/04/xmldsig-more#rsa-sha384", "{digest}", "http://www.w3.org/2001/04/xmldsig-more#sha384"},
		"default namespace": {"{prefixes}", prefixes("#default xs")},
		"inclusive form":    {"{c14n}", "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"},
		"no KeyInfo":        {"{keyinfo}", ""},
		"1000 resources":    {"{resources}", strings.Repeat("<c:Resource><c:Attribute><c:AttributeValue>x</c:AttributeValue></c:Attribute></c:Resource>", 999)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// Neither change means anything to a reader of XML.
			doc := bytes.ReplaceAll(signedQuery(t, replacements...), []byte("urn:example:a urn"), []byte("urn:example:a\nurn"))
			doc = bytes.ReplaceAll(doc, []byte("\n"), []byte("\r\n"))
			signed, err := verifyQuery(doc, trust(ours(), theirs()))
			if err != nil {
				t.Fatal(err)
			}
			if subject := samlmsg.Find(signed, contextNamespace, "AttributeValue").Text(); subject != "alice\r<é>" || tags(signed) != "Issuer Request" {
				t.Errorf("got subject %q in %s", subject, tags(signed))
			}
		})
	}
}

func TestVerifyIgnoresTheCertificatesDates(t *testing.T) {
	template := &x509.Certificate{NotBefore: time.Now().AddDate(-2, 0, 0), NotAfter: time.Now().AddDate(-1, 0, 0)}
	expired := must(x509.ParseCertificate(must(x509.CreateCertificate(rand.Reader, template, template, theirs().Key.Public(), theirs().Key))))
	if _, err := verifyQuery(signedQuery(t), []*x509.Certificate{expired}); err != nil {
		t.Error(err)
	}
}

func TestVerifySaysWhatIsWrong(t *testing.T) {
	doc := string(signedQuery(t))
	signature := doc[strings.Index(doc, "<ds:Signature>"):strings.Index(doc, "<!-- a comment")]
	for _, c := range []struct{ old, replacement, want string }{
		{"alice", "bob", "digest mismatch"},
		{"<c:Action/>", " <c:Action/>", "digest mismatch"},
		{`ID="_query"`, `ID="_other"`, `refers to "#_query", but the message's ID is "_other"`},
		{signature, "", "no signature"},
		{signature, "<c>" + signature + "</c>", "no signature"},
		{signature, signature + signature, "must have one Signature, and has 2"},
		{"<ds:DigestValue>", "<ds:DigestValue>AAAA", "SignatureValue is wrong"},
		{"<ds:SignatureValue>", "<ds:SignatureValue>!", "SignatureValue is not base64"},
		{"ds:SignedInfo", "ds:Other", "must have one SignedInfo, and has 0"},
		{"#rsa-sha256", "#hmac-sha256", `#hmac-sha256" is not supported`},
		{"xml-exc-c14n#", "other", "canonicalisation"},
	} {
		_, err := verifyQuery([]byte(strings.ReplaceAll(doc, c.old, c.replacement)), trust(theirs()))
		wantError(t, err, c.want)
	}
	_, err := verifyQuery([]byte(doc), trust(ours()))
	wantError(t, err, "signed with another key")
	_, err = verifyQuery(signedQuery(t, "{keyinfo}", ""), trust(ours()))
	wantError(t, err, "fits no trusted certificate")
	_, err = verifyQuery([]byte(doc), nil)
	wantError(t, err, "no trusted certificate to check")
}
