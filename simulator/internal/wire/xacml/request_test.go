package xacml

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

func TestValidRequestsReadAlike(t *testing.T) {
	for name, doc := range validRequests() {
		t.Run(name, func(t *testing.T) {
			got, want := mustRead(t, doc), aliceAsks(Resource{ID: "Cinema"})
			if slices.Contains([]string{"other subject", "unasked for"}, name) == (len(got.Notes) == 0) {
				t.Errorf("notes %q", got.Notes)
			}
			want.Notes = got.Notes
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		})
	}
}

func validRequests() map[string]string {
	address := attributeXML(idAddress, "192.0.2.4")
	return map[string]string{
		"plain":       cinemaXML,
		"prefixed":    typicalRequests["prefixed"],
		"xsi":         typicalRequests["xsi"],
		"XML 1.1":     `<?xml version="1.1"?>` + cinemaXML,
		"padded":      edit(cinemaXML, "<AttributeValue>", "<AttributeValue>\n\t ", "</AttributeValue>", " \n</AttributeValue>"),
		"in pieces":   requestFor("Ci<!-- -->n<?pi?><![CDATA[em]]>&#97;"),
		"spaced tags": edit(cinemaXML, "DataType=", "DataType = ", "</Subject>", "</Subject >"),
		"two values":  requestFor("</AttributeValue><AttributeValue>Cinema</AttributeValue><AttributeValue>Cinema"),
		"other subject": edit(cinemaXML, "<Subject>", `<Subject SubjectCategory="urn:example:codebase">`+attributeXML(idToken, "Ym9i")+
			attributeXML(idSubject, "bob")+`</Subject><Subject SubjectCategory="`+accessSubject+`">`),
		"address in subject": edit(cinemaXML, address, "", "</Subject>", address+"</Subject>"),
		"unasked for": requestXML(`<ResourceContent a="1">text<x:y xmlns:x="urn:example"><z/></x:y></ResourceContent>` +
			attributeXML("urn:example:color", "<b>red</b>") + attributeXML(idResource, "Cinema")),
	}
}

type departureCase struct{ doc, want string }

func departureCases() map[string]departureCase {
	action := "<Action>" + attributeXML(idAction, "VIEW") + "</Action>"
	query := queryXML(cinemaXML)
	return map[string]departureCase{
		"misspelt":       {typicalRequests["misspelt"], "line 1: the namespace is misspelt"},
		"no DataType":    {edit(cinemaXML, idResource+`" DataType="`+typeString, idResource), "line 3: an Attribute of Resource has no DataType"},
		"no AttributeId": {edit(cinemaXML, `AttributeId="`+idAction+`"`, ""), "line 4: an Attribute of Action has no AttributeId"},
		"no Action":      {edit(cinemaXML, action, ""), "line 1: Request has no Action"},
		"two Actions":    {edit(cinemaXML, action, action+action), "line 4: Request has more than one Action"},
		"no Environment": {edit(cinemaXML, "<Environment>", "<!--", "</Environment>", "-->"), "line 1: Request has no Environment"},
		"no value":       {edit(cinemaXML, "<AttributeValue>VIEW</AttributeValue>", ""), "line 4: Attribute has no AttributeValue"},
		"order":          {edit(cinemaXML, action, "", "</Request>", action+"</Request>"), "line 6: Action is out of order"},
		"stray text":     {edit(cinemaXML, "<Action>", "oops<Action>"), "line 4: Request has stray text"},
		"element":        {edit(cinemaXML, "<Action>", "<Extra><Resource/></Extra><Action>"), `line 4: Request has an unknown element "Extra"`},
		"attribute":      {edit(cinemaXML, "<Action>", `<Action kind="x">`), `line 4: Action has an unknown attribute "kind"`},
		"unqualified":    {edit(cinemaXML, "<Action>", `<c:Action xmlns:c="`+nsContext+`">`, "</Action>", "</c:Action>", ">VIEW", ` xmlns="">VIEW`), "line 4: AttributeValue is in no namespace"},
		"xsi:type":       {edit(typicalRequests["xsi"], "AttributeValueType", "string"), `line 4: AttributeValue has the xsi:type "string"`},
		"no ID":          {edit(query, ` ID="_1"`, ""), "line 1: XACMLAuthzDecisionQuery has no ID"},
		"no Version":     {edit(query, ` Version="2.0"`, ""), "line 1: XACMLAuthzDecisionQuery has no Version"},
		"no instant":     {edit(query, ` IssueInstant="2030-01-31T12:00:00Z"`, ""), "line 1: XACMLAuthzDecisionQuery has no IssueInstant"},
		"bad ID":         {edit(query, `"_1"`, `"1"`), `line 1: the query's ID "1" is not an XML name`},
		"bad instant":    {edit(query, "T12:00:00Z", ""), "line 1: the query's IssueInstant"},
		"bad boolean":    {edit(query, " ID=", ` ReturnContext="yes" ID=`), "line 1: the query's ReturnContext"},
	}
}

func TestDepartures(t *testing.T) {
	cases := departureCases()
	cases["declaration"] = departureCase{edit(cinemaXML, "<Action>", `<?xml version="1.0" encoding="UTF-16"?><Action>`), "line 4: an XML declaration"}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			got := mustRead(t, c.doc)
			if len(got.Departures) != 1 || !strings.HasPrefix(got.Departures[0], c.want) {
				t.Errorf("departures %q, want one that begins %q", got.Departures, c.want)
			}
			if got.Token != "YWxpY2U=" || len(got.Resources) != 1 || got.Resources[0].ID != "Cinema" {
				t.Errorf("read %+v", got)
			}
			if strings.Contains(c.doc, "VIEW") && got.Action != "VIEW" {
				t.Errorf("action %q", got.Action)
			}
		})
	}
}

func TestDeparturesAreBounded(t *testing.T) {
	got := mustRead(t, edit(cinemaXML, "<Action>", numbered("<same/>\n<e%d/>", 100)+"<Action>")).Departures
	if len(got) != maxDepartures || strings.Count(strings.Join(got, ""), "same") != 1 {
		t.Errorf("departures %q", got)
	}
}

func TestResources(t *testing.T) {
	content := func(inner string) string { return "<ResourceContent>" + inner + "</ResourceContent>" }
	got := mustRead(t, requestXML(
		attributeXML(idResource, escaped(`<?xml version="1.0" encoding="UTF-16"?>`+episodeMRSS)),
		attributeXML(idResource, "\n<![CDATA[\n"+episodeMRSS+"]]>\n"),
		attributeXML(idResource, episodeMRSS),
		attributeXML(idResource, `<?xml version="1.0"?>`+edit(episodeMRSS, `xmlns:media="`+nsMedia, `xmlns="`)),
		content(episodeMRSS),
		content(escaped(episodeMRSS)),
		attributeXML(contentURN+"tv-network", "Cinema")+attributeXML(idResource, "ep-1")+
			attributeXML(contentURNOLCA+"title", "Night Shift")+attributeXML(contentURN+"rating:vchip", "TV-14")+
			attributeXML(contentURN+"rating:mpaa", " "),
		content(episodeMRSS)+attributeXML(idResource, "ep-1"),
		"",
		attributeXML(contentURN+"title", "Nameless"),
		attributeXML(idResource, escaped("<rss><channel>")),
		attributeXML(idResource, "<feed/>"),
	)).Resources
	want := []Resource{episode, episode, episode, episode, episode, episode, episode, episode, {}, {}}
	if len(got) != len(want)+2 || !reflect.DeepEqual(got[:len(want)], want) {
		t.Fatalf("got %+v", got)
	}
	if broken := got[len(want):]; !strings.Contains(broken[0].Problem, "cut off") || !strings.Contains(broken[1].Problem, `must be "rss"`) {
		t.Errorf("got %+v", broken)
	}
}

func TestQuery(t *testing.T) {
	query := edit(queryXML(cinemaXML), " ID=", ` Destination="https://mvpd.example.com/?a&amp;b" ReturnContext="1" CombinePolicies="false" ID=`,
		"</saml:Issuer>", `</saml:Issuer><Signature xmlns="`+nsSignature+`"><Object>`+requestFor("Hidden")+`</Object></Signature>`)
	want := aliceAsks(Resource{ID: "Cinema"})
	want.Query = Query{ID: "_1", Issuer: "https://broker.example.com", Destination: "https://mvpd.example.com/?a&b", ReturnContext: true, Namespace: nsQuery}
	inEnvelope := edit(envelopeXML(query), "<s:Header/>", "<s:Header>"+queryXML(requestFor("Hidden"))+"</s:Header>")
	for form, doc := range map[Form]string{SAML: query, SOAP: inEnvelope} {
		got := mustRead(t, doc)
		want.Form, want.Notes = form, got.Notes
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	const xacml3 = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17"
	query := queryXML(cinemaXML)
	for name, c := range map[string]struct {
		doc  string
		form Form
		want string
	}{
		"empty":           {" \n", Bare, `line 1: the body is empty; XML is wanted, with XACML in the namespace "` + nsContext},
		"JSON":            {`{"Request": {}}`, Bare, "line 1: the body is JSON"},
		"form":            {"xml=%3CRequest", Bare, `line 1: the body begins with "xml=`},
		"only a comment":  {"<!-- -->", Bare, "line 1: the document has no element"},
		"no namespace":    {"<Request/>", Bare, `line 1: Request is in no namespace, and must be in "` + nsContext},
		"XACML 3":         {edit(cinemaXML, nsContext, xacml3), Bare, `line 1: Request is in the namespace "` + xacml3 + `", and must be in "` + nsContext},
		"other root":      {"\n<html/>", Bare, `line 2: the root element is "html"`},
		"cut off":         {cinemaXML[:strings.Index(cinemaXML, "<Action>")+4], Bare, "line 4: the XML is cut off"},
		"mismatched":      {edit(cinemaXML, "</Action>", "</action>"), Bare, "line 4: the XML is not well-formed"},
		"bare ampersand":  {"<?xml\nversion='1.0'?>\n" + requestFor("A&E"), Bare, "line 5: the XML is not well-formed"},
		"control":         {requestFor("a\x01"), Bare, "line 3: the XML is not well-formed"},
		"attribute twice": {edit(cinemaXML, "<Action>", `<Action a="1" a="2">`), Bare, `line 4: the element "Action" has the attribute "a" twice`},
		"two roots":       {cinemaXML + "\n" + cinemaXML, Bare, "line 7: a second root element"},
		"trailing text":   {cinemaXML + "\nEOF", Bare, "line 7: text stands outside"},
		"DOCTYPE":         {"\n<!DOCTYPE a>" + envelopeXML(query), SOAP, "line 2: a DOCTYPE is not allowed"},
		"SOAP 1.2":        {edit(envelopeXML(query), nsSOAP, nsSOAP12), SOAP, `line 1: SOAP 1.2 is not served: Envelope is in the namespace "` + nsSOAP12 + `", and must be in "` + nsSOAP},
		"empty Body":      {envelopeXML(""), SOAP, "line 1: Body has no XACMLAuthzDecisionQuery"},
		"other in SOAP":   {envelopeXML("<Ping/>"), SOAP, `line 1: the SOAP Body holds "Ping"`},
		"query and bare":  {envelopeXML(query + cinemaXML), SOAP, "line 6: Body has more than one request"},
		"two profiles":    {envelopeXML(query + edit(query, nsQuery, nsFirstQuery)), SOAP, "line 6: Body has more than one request"},
		"two queries":     {envelopeXML(query + query), SOAP, "line 6: Body has more than one XACMLAuthzDecisionQuery"},
		"no Request":      {queryXML(""), SAML, "line 1: XACMLAuthzDecisionQuery has no Request"},
		"two Requests":    {queryXML(cinemaXML + cinemaXML), SAML, "line 6: XACMLAuthzDecisionQuery has more than one Request"},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := readRequest([]byte(c.doc), "")
			if syntax, ok := errors.AsType[*markup.SyntaxError](err); !ok || !strings.HasPrefix(syntax.Error(), c.want) || got.Form != c.form {
				t.Errorf("form %d and error %v, want %d and %s", got.Form, err, c.form, c.want)
			}
		})
	}
}

func numbered(format string, count int) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

func withContent(inner string) string {
	return requestXML("<ResourceContent>" + inner + "</ResourceContent>")
}

func TestLimitsAreExact(t *testing.T) {
	for limit, build := range map[int]func(int) string{
		markup.MaxDepth: func(n int) string { return withContent(strings.Repeat("<a>", n-3) + strings.Repeat("</a>", n-3)) },
		maxAttributes:   func(n int) string { return withContent("<a" + numbered(` a%d="'>"`, n) + "/>") },
		maxResources:    func(n int) string { return requestXML(make([]string, n)...) },
	} {
		mustRead(t, build(limit))
		if _, err := readRequest([]byte(build(limit+1)), ""); err == nil || !strings.Contains(err.Error(), fmt.Sprint("limit of ", limit)) {
			t.Errorf("past the limit of %d: %v", limit, err)
		}
	}
}

// hostileRequests are each about as large as a body may be. Those marked true must be refused.
func hostileRequests() map[string]struct {
	doc     string
	refused bool
} {
	crowded := "<a" + numbered(` a%03d=""`, maxAttributes) + "/>"
	return map[string]struct {
		doc     string
		refused bool
	}{
		"attributes":      {withContent("<a" + numbered(` a%d=""`, 100_000) + "/>"), true},
		"declarations":    {withContent("<a" + numbered(` xmlns:a%d="x"`, 60_000) + "/>"), true},
		"nesting":         {withContent(strings.Repeat("<a>", 300_000)), true},
		"entity bomb":     {`<!DOCTYPE a [<!ENTITY a "aaaa">` + numbered(`<!ENTITY e%d "&a;&a;&a;">`, 35_000) + "]>" + cinemaXML, true},
		"long reference":  {requestFor(strings.Repeat("&", 1<<20)), true},
		"MRSS attributes": {requestFor("<![CDATA[<rss" + numbered(` a%d=""`, 100_000) + "/>]]>"), false},
		"full elements":   {withContent(strings.Repeat(crowded, 1000)), false},
		"long namespace":  {withContent(`<a xmlns="` + strings.Repeat("n", 1<<19) + `"><?pi?>` + strings.Repeat("<b/>", 1<<17) + "</a>"), false},
		"like namespaces": {withContent("<a" + numbered(` xmlns:p%02d="`+strings.Repeat("n", 1<<14)+`%[1]d"`, 30) + ">" +
			strings.Repeat("<b"+numbered(` p%02d:c=""`, 30)+"/>", 1800) + "</a>"), false},
		"long id":    {requestXML(attributeXML(strings.Repeat("rating", 1<<16), strings.Repeat("R</AttributeValue><AttributeValue>", 1<<14))), false},
		"departures": {requestXML(strings.Repeat("<b/>x", 200_000)), false},
		"pieces":     {requestFor(strings.Repeat("a<!---->", 1<<17)), false},
	}
}

func TestHostileRequestsAllocateInProportion(t *testing.T) {
	for name, c := range hostileRequests() {
		body := []byte(c.doc)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readRequest(body, "")
		runtime.ReadMemStats(&after)
		// A refusal costs a few copies of the body. Reading makes short-lived garbage for each element.
		limit := 64 * len(body)
		if c.refused {
			limit = 12 * len(body)
		}
		if used := int(after.TotalAlloc - before.TotalAlloc); used > limit || (err != nil) != c.refused {
			t.Errorf("%s: allocated %d bytes for a body of %d; error %v", name, used, len(body), err)
		}
	}
}

func TestRequestsDoNotPinTheBody(t *testing.T) {
	padding := "<!--" + strings.Repeat(" ", 1<<18) + "-->"
	body := []byte(edit(envelopeXML(queryXML(requestXML(
		attributeXML(idResource, "Cinema"), attributeXML(idResource, episodeMRSS), attributeXML(idResource, escaped(episodeMRSS)), padding+"<odd/>",
	))), " ID=", ` Destination="urn:example" ID=`))
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	kept := make([]Request, 20)
	before := heap()
	for i := range kept {
		kept[i] = mustRead(t, string(body))
	}
	if grown := heap() - before; grown > int64(len(body)) {
		t.Errorf("%d requests hold %d bytes", len(kept), grown)
	}
	runtime.KeepAlive(kept)
	runtime.KeepAlive(body)
}

func TestTheBodyIsNotWrittenTo(t *testing.T) {
	buffer := []byte(typicalRequests["xsi"] + "spare")
	original := bytes.Clone(buffer)
	if _, err := readRequest(buffer[:len(buffer)-len("spare")], ""); err != nil || !bytes.Equal(buffer, original) {
		t.Errorf("error %v; the buffer is now %q", err, buffer)
	}
}
