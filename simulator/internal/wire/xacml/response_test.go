package xacml

import (
	"reflect"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

var someResults = []Result{
	{ResourceID: "Cinema", Decision: scenarios.Permit, Status: scenarios.StatusOK, Message: "ok", Obligations: []scenarios.Obligation{
		{ID: scenarios.ObligationLog},
		{ID: scenarios.ObligationReauthz, Assignments: []scenarios.Assignment{
			{ID: scenarios.ObligationReauthz.URN(), Type: "http://www.w3.org/2001/XMLSchema#integer", Value: "300"},
		}},
	}},
	{Decision: scenarios.Deny, Obligations: []scenarios.Obligation{{ID: "urn:example:call-us"}}},
	{Decision: scenarios.Indeterminate, Status: scenarios.StatusSyntaxError},
}

// awkwardTexts maps what may be written to what a reader then finds.
var awkwardTexts = map[string]string{
	`A&E <"HD"> 'x' ]]> &amp;`: `A&E <"HD"> 'x' ]]> &amp;`,
	"Télé 日本 🎬":                "Télé 日本 🎬",
	"a\tb\nc\r\nd":             "a\tb\nc\r\nd",
	"a\x00\x1b\xff\uFFFEb":     "a\uFFFD\uFFFD\uFFFD\uFFFDb",
}

func resultsWith(text string) []Result {
	return []Result{{ResourceID: text, Decision: scenarios.Deny, Status: scenarios.StatusOK, Message: text, Obligations: []scenarios.Obligation{
		{ID: "urn:example:a?b&c", Assignments: []scenarios.Assignment{{ID: "urn:example:note", Type: typeString, Value: text}}},
	}}}
}

func samlAnswer(statement string) string {
	return `<p:Response xmlns:p="` + nsSAMLP + `" xmlns:a="` + nsSAML + `"><p:Status><p:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/>` +
		`</p:Status><a:Assertion><a:Issuer>x</a:Issuer>` + statement + `</a:Assertion></p:Response>`
}

func answers() []string {
	bare := string(AppendResponse(nil, nil, someResults))
	typed := samlAnswer("<a:Statement>" + bare + cinemaXML + "</a:Statement>")
	named := samlAnswer(`<XACMLAuthzDecisionStatement xmlns="` + nsStatement + `">` + bare + "</XACMLAuthzDecisionStatement>")
	return []string{bare, declaration("UTF-8") + bare, typed, named, string(AppendEnvelope(nil, []byte(typed))), envelopeXML(named)}
}

func TestResponseLayout(t *testing.T) {
	const want = `before<Response xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os">
  <Result ResourceId="Cinema">
    <Decision>Permit</Decision>
    <Status>
      <StatusCode Value="urn:oasis:names:tc:xacml:1.0:status:ok"/>
      <StatusMessage>ok</StatusMessage>
    </Status>
    <xacml:Obligations xmlns:xacml="urn:oasis:names:tc:xacml:2.0:policy:schema:os">
      <xacml:Obligation ObligationId="urn:cablelabs:olca:1.0:obligations:log" FulfillOn="Permit"/>
      <xacml:Obligation ObligationId="urn:cablelabs:olca:1.0:obligations:re-authz" FulfillOn="Permit">
        <xacml:AttributeAssignment AttributeId="urn:cablelabs:olca:1.0:obligations:re-authz" DataType="http://www.w3.org/2001/XMLSchema#integer">300</xacml:AttributeAssignment>
      </xacml:Obligation>
    </xacml:Obligations>
  </Result>
</Response>`
	if got := string(AppendResponse([]byte("before"), nil, someResults[:1])); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestReadResponse(t *testing.T) {
	for _, doc := range answers() {
		if got, err := ReadResponse([]byte(doc)); err != nil || !reflect.DeepEqual(got, someResults) {
			t.Errorf("got %+v, %v from\n%s", got, err, doc)
		}
	}
}

func TestObligationsForTheOtherDecisionAreSetAside(t *testing.T) {
	permit := string(AppendResponse(nil, nil, someResults[:1]))
	got, err := ReadResponse([]byte(edit(permit, `log" FulfillOn="Permit"`, `log" FulfillOn="Deny"`, `re-authz" FulfillOn="Permit"`, `re-authz"`)))
	want := someResults[0]
	want.Inapplicable, want.Obligations = []scenarios.ObligationID{scenarios.ObligationLog}, want.Obligations[1:]
	if err != nil || !reflect.DeepEqual(got, []Result{want}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTextStaysTextInResponses(t *testing.T) {
	for text, want := range awkwardTexts {
		if got, err := ReadResponse(AppendResponse(nil, nil, resultsWith(text))); err != nil || !reflect.DeepEqual(got, resultsWith(want)) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

func TestUnreadableResponses(t *testing.T) {
	bare := answers()[0]
	for doc, want := range map[string]string{
		"":                                    "empty",
		"<html/>":                             `the root element is "html"`,
		bare[:len(bare)/2]:                    "cut off",
		edit(bare, nsContext, nsMisspelt):     `Response is in the namespace "` + nsMisspelt + `", and must be in "` + nsContext,
		edit(bare, nsPolicy, nsContext):       `must be in "` + nsPolicy,
		edit(bare, ">Deny<", ">Maybe<"):       `the decision "Maybe"`,
		string(AppendResponse(nil, nil, nil)): "no XACML Result",
		samlAnswer(""):                        "no XACML Result",

		edit(bare, "<Decision>Deny</Decision>", ""):                           "no Decision",
		edit(bare, ">Deny<", ">Deny</Decision><Decision>Deny<"):               "more than one Decision",
		edit(samlAnswer(""), "Success", "Requester"):                          "status:Requester",
		string(AppendSOAPFault(nil, ClientFault, "line 3: <a> & its friend")): "SOAP fault: line 3: <a> & its friend",
	} {
		if got, err := ReadResponse([]byte(doc)); got != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %+v, %v, want the error %s", got, err, want)
		}
	}
}
