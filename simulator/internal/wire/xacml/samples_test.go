package xacml

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

const (
	nsMedia = "http://search.yahoo.com/mrss/"
	nsVideo = "http://video.search.yahoo.com/mrss/"
)

func attributeXML(id, value string) string {
	return `<Attribute AttributeId="` + id + `" DataType="` + typeString + `"><AttributeValue>` + value + `</AttributeValue></Attribute>`
}

// requestXML has the Request on line 1, the Subject on 2, resources on 3, the Action on 4, the Environment on 5.
func requestXML(resources ...string) string {
	return `<Request xmlns="` + nsContext + `">
  <Subject>` + attributeXML(idToken, "YWxpY2U=") + `</Subject>
  <Resource>` + strings.Join(resources, "</Resource><Resource>") + `</Resource>
  <Action>` + attributeXML(idAction, "VIEW") + `</Action>
  <Environment>` + attributeXML(idAddress, "192.0.2.4") + `</Environment>
</Request>`
}

func requestFor(id string) string { return requestXML(attributeXML(idResource, id)) }

func queryXML(request string) string {
	return `<q:XACMLAuthzDecisionQuery xmlns:q="` + nsQuery + `" ID="_1" Version="2.0" IssueInstant="2030-01-31T12:00:00Z">` +
		`<saml:Issuer xmlns:saml="` + nsSAML + `">https://broker.example.com</saml:Issuer>` + request + `</q:XACMLAuthzDecisionQuery>`
}

func envelopeXML(message string) string {
	return `<s:Envelope xmlns:s="` + nsSOAP + `"><s:Header/><s:Body>` + message + `</s:Body></s:Envelope>`
}

// edit replaces pairs of texts, and panics at one that is not there, which would leave a case testing nothing.
func edit(doc string, pairs ...string) string {
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(doc, pairs[i]) {
			panic("nothing to replace: " + pairs[i])
		}
		doc = strings.ReplaceAll(doc, pairs[i], pairs[i+1])
	}
	return doc
}

func escaped(text string) string { return string(markup.Append(nil, "%", text)) }

func aliceAsks(resources ...Resource) Request {
	return Request{Token: "YWxpY2U=", Resources: resources, Action: "VIEW", IP: netip.MustParseAddr("192.0.2.4")}
}

func readRequest(body []byte, contentType string) (Request, error) {
	return ReadRequestIn(nil, body, contentType)
}

func mustRead(t *testing.T, doc string) Request {
	t.Helper()
	request, err := readRequest([]byte(doc), "text/xml")
	if err != nil {
		t.Fatalf("%v in\n%s", err, doc)
	}
	return withoutDocuments(request)
}

// withoutDocuments lets the many spellings of one resource compare as equal.
func withoutDocuments(request Request) Request {
	for i := range request.Resources {
		request.Resources[i].Document = ""
	}
	return request
}

const episodeMRSS = `<rss version="2.0" xmlns:media="` + nsMedia + `"><channel><title>Cinema</title><item><title>Night Shift</title>` +
	`<guid>ep-1</guid><media:rating scheme="urn:v-chip">TV-14</media:rating></item></channel></rss>`

var (
	episode   = Resource{ID: "ep-1", Channel: "Cinema", Title: "Night Shift", Ratings: []string{"TV-14"}}
	cinemaXML = requestFor("Cinema")
	someTime  = time.Date(2030, 1, 31, 12, 0, 0, 0, time.UTC)
)

var typicalRequests = map[string]string{
	"plain":       cinemaXML,
	"declaration": `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n" + cinemaXML + "\n",
	"CRLF":        edit(cinemaXML, "\n", "\r\n"),
	"comment":     "<!-- a permit -->\n" + cinemaXML,
	"misspelt":    edit(cinemaXML, nsContext, nsMisspelt),
	"prefixed":    edit(cinemaXML, "<", "<c:", "<c:/", "</c:", "xmlns=", "xmlns:c="),
	"xsi": edit(cinemaXML, "<Request ", `<Request xmlns:xsi="`+nsXSI+"\"\n xsi:schemaLocation='"+nsContext+"\r\n\tcontext.xsd' ",
		"<AttributeValue>", `<AttributeValue xsi:type="AttributeValueType">`),
	"entities":      requestFor("&lt;a&gt; &amp; &quot;b&apos; &#233;&#xE9;"),
	"non-ASCII":     requestFor("Télé 日本 🎬"),
	"MRSS escaped":  requestFor(escaped(episodeMRSS)),
	"MRSS CDATA":    requestFor("<![CDATA[" + episodeMRSS + "]]>"),
	"MRSS children": requestFor(episodeMRSS),
	"SAML":          queryXML(cinemaXML),
	"SOAP":          envelopeXML(queryXML(cinemaXML)),
}
