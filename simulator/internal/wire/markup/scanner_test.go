package markup

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
)

const someAttributes = 128

// scan lists every token, so that the two readers are compared also on what a caller would ignore.
func scan(doc string) (events []string, err error) {
	s := Open(doc, someAttributes).SkipDeclaration()
	defer s.Close()
	for s.err == nil && s.next() {
		switch s.kind {
		case Start:
			events = append(events, fmt.Sprintf("start %q", s.Name))
			for _, a := range s.Attrs {
				events = append(events, fmt.Sprintf("attribute %q %q", a.Name, a.Value))
			}
		case Text:
			events = append(events, fmt.Sprintf("text %q", s.Data))
		}
		events = append(events, fmt.Sprint("to ", s.at))
	}
	return events, s.Err()
}

// decode is scan by encoding/xml alone.
func decode(doc string) (events []string, err error) {
	base := len(Declaration(doc))
	decoder := xml.NewDecoder(strings.NewReader(doc[base:]))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	for {
		token, err := decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			// encoding/xml gives an element of this name no namespace.
			if token.Name == (xml.Name{Local: "xmlns"}) {
				return nil, errors.ErrUnsupported
			}
			events = append(events, fmt.Sprintf("start %q", token.Name))
			for _, a := range token.Attr {
				if a.Name == (xml.Name{Local: "xmlns"}) {
					a.Name = xml.Name{Space: "xmlns"}
				}
				events = append(events, fmt.Sprintf("attribute %q %q", a.Name, a.Value))
			}
		case xml.CharData:
			events = append(events, fmt.Sprintf("text %q", token))
		case nil:
			if errors.Is(err, io.EOF) {
				return events, nil
			}
			return nil, err
		}
		events = append(events, fmt.Sprint("to ", base+int(decoder.InputOffset())))
	}
}

// checkPathsAgree reports whether a scanner takes doc, and fails if encoding/xml then reads it otherwise.
func checkPathsAgree(t *testing.T, doc string) bool {
	t.Helper()
	got, err := scan(doc)
	if err != nil {
		if syntax, ok := errors.AsType[*SyntaxError](err); !ok || syntax.Line < 1 || len(syntax.Cause) > 2000 {
			t.Fatalf("%q: error %#v", doc, err)
		}
		return false
	}
	if want, err := decode(doc); !errors.Is(err, errors.ErrUnsupported) && (err != nil || !slices.Equal(got, want)) {
		t.Fatalf("%q\nscanner:      %q\nencoding/xml: %q, %v", doc, got, want, err)
	}
	return true
}

func checkTakesTheFastPath(t *testing.T, doc string) {
	t.Helper()
	if !checkPathsAgree(t, doc) {
		t.Fatalf("cannot read:\n%s", doc)
	}
	// Bodies are decoded first, which leaves LF alone at the end of a line.
	s := Open(strings.ReplaceAll(doc, "\r\n", "\n"), someAttributes).SkipDeclaration()
	defer s.Close()
	for s.at < len(s.doc) {
		if at := s.at; !s.selfClosing {
			if !s.readPlain() {
				t.Fatalf("not on the fast path: %.200s", s.doc[at:])
			}
			s.at, s.selfClosing = at, false
		}
		s.next()
	}
}

const (
	typicalRequest = `<Request xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os">
  <Subject>
    <Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:subject:subject-token" DataType="http://www.w3.org/2001/XMLSchema#base64Binary">
      <AttributeValue>YWxpY2U=</AttributeValue>
    </Attribute>
  </Subject>
  <Resource>
    <Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:resource:resource-id" DataType="http://www.w3.org/2001/XMLSchema#anyURI">
      <AttributeValue>urn:tve:tms:1234</AttributeValue>
    </Attribute>
  </Resource>
  <Action>
    <Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:action:action-id" DataType="http://www.w3.org/2001/XMLSchema#string">
      <AttributeValue>VIEW</AttributeValue>
    </Attribute>
  </Action>
  <Environment>
    <Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:subject:authn-locality:ip-address" DataType="http://www.w3.org/2001/XMLSchema#string">
      <AttributeValue>192.0.2.4</AttributeValue>
    </Attribute>
  </Environment>
</Request>`

	typicalQuery = `<?xml version="1.0" encoding="UTF-8"?>
<soap11:Envelope xmlns:soap11="http://schemas.xmlsoap.org/soap/envelope/">
<soap11:Header/>
<soap11:Body>
<xacml-samlp:XACMLAuthzDecisionQuery xmlns:xacml-samlp="urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:protocol"
    CombinePolicies="false" Destination="https://mvpd.example.com/xacml" ID="_3576604f" IssueInstant="2030-01-31T12:00:00.000Z" Version="2.0">
<saml2:Issuer xmlns:saml2="urn:oasis:names:tc:SAML:2.0:assertion">https://broker.example.com/on-behalf-of/Cinema</saml2:Issuer>
` + typicalRequest + `
</xacml-samlp:XACMLAuthzDecisionQuery>
</soap11:Body>
</soap11:Envelope>`

	typicalMRSS = `<rss version="2.0" xmlns:media="http://search.yahoo.com/mrss/">
  <channel>
    <title>Cinema</title>
    <item>
      <title><![CDATA[Night & Day]]></title>
      <guid isPermaLink="false">ep-1</guid>
      <media:rating scheme="urn:v-chip">tv-14</media:rating>
    </item>
  </channel>
</rss>`
)

var typicalDocuments = []string{
	typicalRequest, typicalQuery, typicalMRSS,
	`<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\r\n<!-- a permit -->\n<a>\r\n\t<b/>\n</a>\n",
	`<c:Request xmlns:c="urn:example:c" xmlns:xsi="urn:example:xsi"` + "\n xsi:schemaLocation='urn:example:c\r\n\tcontext.xsd' ></c:Request>",
	`<a b="&lt;">&lt;a&gt; &amp; &quot;b&apos; &#233;&#xE9;</a>`,
	"<a>Télé 日本 🎬</a>",
	`<a><![CDATA[<rss version="2.0"><channel><title>A&E</title></channel></rss>]]></a>`,
	`<s:Envelope xmlns:s="urn:example:s"><s:Header/><s:Body><xacml-samlp:q_1.0 xmlns:xacml-samlp="urn:example:q" /></s:Body></s:Envelope>`,
}

func TestTypicalDocumentsTakeTheFastPath(t *testing.T) {
	for _, doc := range typicalDocuments {
		checkTakesTheFastPath(t, doc)
	}
}

func TestPublishedRequestsTakeTheFastPath(t *testing.T) {
	for _, doc := range append(spectest.Read(t, "oasis-requests/*.xml"), spectest.Read(t, "cases/requests/*.xml")...) {
		if _, err := decode(doc); err == nil && !strings.Contains(doc, "<!DOCTYPE") {
			checkTakesTheFastPath(t, doc)
		}
	}
}

// smallDocuments have one oddity each, and are short, so that a mutation is likely to land on it.
var smallDocuments = []string{
	`<a b="1" c='2'>x</a>`, `<a b="1"c="2"/>`, `<a b = "1"/>`, `<a b=1/>`, `<a b/>`, `<a b="<"/>`, `<a b="1" b="1"/>`, `<a b="`,
	"<a b='\r\n\t&#13;'>\r\r\n\r</a>", `<a>&lt;&#x3c;&#60;</a>`, `<a>&#xD800;</a>`, `<a>&#0;</a>`, `<a>&#X41;</a>`, `<a>&b;</a>`,
	`<a>]]></a>`, `<a>]]&gt;]</a>`, "<a><![CDATA[]]]]><![CDATA[\r]]><![CDATA[]]></a>", `<a><![CDATA[`, "<a>\xff</a>", "<a>\uFFFE</a>", "<a/>\x00",
	`<!----><a/>`, `<!--a--b--><a/>`, `<a/><!--->`, `<a/><!--a--->`, "<a/><!--\x01\xff-->", `<a></b>`, `</a>`, `<a/><a/>`, `<a?>`, `<a/ >`,
	`<p:a xmlns:p="u" p:b="1"><p:a xmlns:p=""/><q:a xml:b="1"/></p:a>`, `<a xmlns="u"><a xmlns=""/><a/></a>`, `<a:b:c/>`, `<:a/>`, `<a:/>`,
	`<xmlns xmlns="u"/>`, `<xmlns:a/>`, `<a xmlns:p="xmlns" p:b="1"/>`, `<a xmlns:xml="u" xmlns:xmlns="v" xml:b="1"/>`, `<?xml ?><a/>`,
}

func TestPathsAgreeOnSplicedDocuments(t *testing.T) {
	const rounds = 100_000
	random := rand.New(rand.NewPCG(1, 2))
	pick := func() (doc string, from, to int) {
		doc = smallDocuments[random.IntN(len(smallDocuments))]
		from = random.IntN(len(doc) + 1)
		return doc, from, from + random.IntN(len(doc)-from+1)
	}
	taken := 0
	for range rounds {
		host, cutFrom, cutTo := pick()
		donor, from, to := pick()
		doc := host[:cutFrom] + donor[from:to] + host[cutTo:]
		if checkPathsAgree(t, doc) {
			taken++
		}
	}
	if taken < rounds/100 {
		t.Errorf("only %d documents were read, too few to show anything", taken)
	}
}

func TestPrefixesEndWithTheirElement(t *testing.T) {
	const doc = `<a xmlns="u" xmlns:p="p"><p:b xmlns:p="v" xmlns:q="w" xmlns=""><c/></p:b><p:d q:e=""/><f/></a>`
	if !checkPathsAgree(t, doc) {
		t.Error("it cannot be read")
	}
}

func FuzzScanner(f *testing.F) {
	for _, seed := range slices.Concat(smallDocuments, typicalDocuments) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, doc string) { checkPathsAgree(t, doc) })
}
