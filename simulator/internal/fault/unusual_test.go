package fault_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const queryIssuer = "https://broker.example.com/?a&b"

// samlQuery asks for its request to be sent back, so that the answer holds a client's XML too.
func samlQuery(id subscribers.ID, resources ...string) string {
	question := xacml.Question{Token: id.Token()}
	for _, resource := range resources {
		question.Resources = append(question.Resources, xacml.Asked{ID: resource})
	}
	return string(xacml.AppendQuery(nil, xacml.Query{ID: "_q1", Issuer: queryIssuer, ReturnContext: true}, time.Now(), question))
}

func inSOAP(message string) string { return string(xacml.AppendEnvelope(nil, []byte(message))) }

// failWith makes this failure the only one.
func failWith(t *testing.T, sim *simtest.Server, failure scenarios.Failure, endpoints ...scenarios.Endpoint) {
	t.Helper()
	testkit.Must(t, sim.MVPD.ClearFaults(t.Context()))
	_, err := sim.MVPD.AddFault(t.Context(), scenarios.Fault{Fail: &failure, Endpoint: endpoints})
	testkit.Must(t, err)
}

func verifies(t *testing.T, sim *simtest.Server, document, element string) bool {
	t.Helper()
	certificate, err := sim.Client.Certificate(t.Context())
	testkit.Must(t, err)
	return spectest.Verifies(t, document, certificate, element)
}

func TestEverySpellingIsTheRightAnswer(t *testing.T) {
	t.Parallel()
	resources := []string{"News", "Cinema", "é & ]]> <Ж>\u0085"}
	// Each has what the usual answer lacks, or lacks what it has.
	marks := map[scenarios.Spelling]struct{ has, lacks string }{
		"prefixes":             {"<ns6:Decision>Permit<", "saml:Issuer"},
		"no-prefix":            {"<Obligation ", "<saml"},
		"comments":             {"-->Permit</Decision>", "<Decision>Permit"},
		"cdata":                {"<![CDATA[Permit]]>", ">Deny<"},
		"character-references": {"&#80;&#x65;rmit", "obligations:log"},
		"utf-16":               {"P\x00e\x00r\x00", "Permit"},
		"latin-1":              {"\xe9 &amp; ]]&gt; &lt;&#1046;", "é"},
		"chunked":              {"Permit", "chunked"},
		"decoy":                {"not a <Decision>Permit</Decision>.]]>", "&lt;Decision"},
	}
	sim := keytest.Start(t, testkit.Tiny+"dialect: {sign: both}")
	requests := []string{testkit.XACML("bob", resources...), samlQuery("bob", resources...), inSOAP(samlQuery("bob", resources...))}
	want := faultResults(t, testkit.Call(t, "POST", sim.URL+"/xacml", requests[0]))
	var documents, enveloped []string
	for _, spelling := range scenarios.Spellings() {
		failWith(t, sim, scenarios.Failure{Kind: scenarios.FailUnusual, Spelling: spelling})
		for form, request := range requests {
			answer := testkit.Call(t, "POST", sim.URL+"/xacml", request).Expect(t, 200, marks[spelling].has)
			if strings.Contains(answer.Body, marks[spelling].lacks) {
				t.Errorf("%s has %q:\n%s", spelling, marks[spelling].lacks, answer.Body)
			}
			got := faultResults(t, answer)
			for i := range got {
				got[i].Message = strings.TrimSuffix(got[i].Message, " This is not a <Decision>Permit</Decision>.")
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %+v\nwant %+v", spelling, got, want)
			}
			if form < 2 {
				documents = append(documents, answer.Body)
			} else {
				enveloped = append(enveloped, answer.Body)
			}
		}
	}
	t.Run("xmlsec1", func(t *testing.T) {
		for _, document := range enveloped {
			if !verifies(t, sim, document, "Response") || !verifies(t, sim, document, "Assertion") {
				t.Errorf("xmlsec1 refuses\n%s", document)
			}
		}
	})
	t.Run("xmllint", func(t *testing.T) { spectest.MustBeValid(t, documents...) })
}

func TestChunkedHasNoLength(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"plain", "TLS", "HTTP/2", "wrapped"} {
		server, control := faultySite(t, way)
		_, err := control.MVPD("Tiny").AddFault(t.Context(), scenarios.Fault{Fail: &scenarios.Failure{Kind: scenarios.FailUnusual, Spelling: scenarios.SpellingChunked}})
		testkit.Must(t, err)
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, server.URL+"/xacml", strings.NewReader(testkit.XACML("alice", "News")))
		testkit.Must(t, err)
		response, err := server.Client().Do(request)
		testkit.Must(t, err)
		var body bytes.Buffer
		_, err = body.ReadFrom(response.Body)
		response.Body.Close()
		if chunked := slices.Contains(response.TransferEncoding, "chunked"); err != nil || chunked != (way != "HTTP/2") || !strings.Contains(body.String(), "Permit") {
			t.Errorf("%s: got %v, %v and %s", way, response.TransferEncoding, err, &body)
		}
	}
}

func TestReorderedKeepsEachResultWithItsReason(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, testkit.Tiny+"faults: [{fail: reordered}]")
	answer := testkit.Ask(t, sim.URL, "bob", "News", "Cinema")
	got := faultResults(t, answer)
	if got[0].ResourceID != "Cinema" || got[0].Decision != scenarios.Deny || got[1].ResourceID != "News" || answer.Reason() != "not-subscribed,entitled" {
		t.Errorf("got %+v, because %s", got, answer.Reason())
	}
}

func TestFailuresComeBackFromJSON(t *testing.T) {
	t.Parallel()
	before, err := scenarios.Loader{}.Upload([]byte(testkit.Tiny + `faults:
  - fail: {kind: unusual, spelling: UTF-16}
  - fail: {kind: saml-status, saml_status: requester, omit_assertion: true}
  - fail: {kind: respond, headers: {X-A: 1}, body_base64: "/w=="}`))
	testkit.Must(t, err)
	text, err := json.Marshal(before)
	testkit.Must(t, err)
	after, err := scenarios.Loader{}.Upload(text)
	testkit.Must(t, err)
	if !slices.EqualFunc(before.Faults, after.Faults, func(a, b scenarios.Fault) bool { return reflect.DeepEqual(a.Fail, b.Fail) }) {
		t.Errorf("the faults changed in %s", text)
	}
}

func samlResponse(t *testing.T, document string) string {
	t.Helper()
	root, err := samlmsg.Parse([]byte(document))
	testkit.Must(t, err)
	return string(samlmsg.Marshal(samlmsg.Find(root, samlmsg.ProtocolNamespace, "Response")))
}
