package pdp_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const samples = "../../testdata/wire/"

func rated(scheme, value string) string {
	return `<rss xmlns:m="http://search.yahoo.com/mrss/"><channel><title>NewsNow</title><m:rating scheme="` + scheme + `">` + value + `</m:rating></channel></rss>`
}

func TestRatingsAsRealClientsSendThem(t *testing.T) {
	sim := keytest.Start(t)
	post(t, sim.URL+"/xacml", read(t, samples+"rating-flattened-v-chip.xml")).want(t, 200, "parental-control")
	for file, want := range map[string]scenarios.Reason{"rating-https-namespace.xml": "parental-control", "rating-unrated-U.xml": "entitled"} {
		resource := read(t, samples+file)
		post(t, sim.URL+"/xacml", bare(question("carol", resource))).want(t, 200, string(want))
		verdict, err := sim.MVPD.Decide(t.Context(), client.Question{Subscriber: "carol", Resource: resource})
		if err != nil || verdict.Reason != want {
			t.Errorf("%s: decide gives %+v, %v", file, verdict, err)
		}
	}
}

func TestNothingThatWouldChangeTheAnswerIsDropped(t *testing.T) {
	sim := keytest.Start(t)
	for file, want := range map[string]string{
		"two-resource-ids.xml": "more than one resource-id", "second-item.xml": "a second item", "foreign-rating.xml": "18 under urn:bbfc",
	} {
		post(t, sim.URL+"/xacml", read(t, samples+file)).want(t, 200, "malformed-request", "<Decision>Indeterminate<", want)
		wantNote(t, sim, want)
	}
	twoSubjects := question("alice", "NewsNow")
	twoSubjects.SubjectID = "carol"
	post(t, sim.URL+"/xacml", bare(twoSubjects)).want(t, 200, "malformed-request", "more than one subscriber")
	for _, address := range []string{"IPAddress=192.0.2.4&ipaddress=192.0.2.5", "IPAddress=192.0.2.4;", "IPAddress=home"} {
		logintest.NewAgent(t).Get(sim.URL+"/authz?uuID=alice&mrss=Q2luZW1h&"+address).WantReason(t, "malformed-request")
	}
}

func TestIgnoredRatingsAreNamed(t *testing.T) {
	for _, c := range []struct{ dialect, scheme, value, beside, departure string }{
		{"strict: true", "urn:bbfc", "18", "TV-G", ""},
		{"unknown_rating: ignore", "urn:bbfc", "18", "", `the rating "18`},
		{"unknown_rating: ignore", "urn:v-chip", "TV-99", "", `the rating "TV-99"`},
		{"channel_only: true", "urn:v-chip", "TV-MA", "", ""},
	} {
		sim, q := start(t, "dialect: {"+c.dialect+"}"), question("carol", rated(c.scheme, c.value))
		q.Resources[0].Rating = c.beside
		post(t, sim.URL+"/xacml", bare(q)).want(t, 200, "entitled")
		if explanation := lastEntry(t, sim).Explanation; !strings.Contains(explanation[0].Detail, `the rating "`+c.value) {
			t.Errorf("%s: explanation %v", c.dialect, explanation)
		}
		wantNote(t, sim, c.departure)
	}
	lenient := start(t, "dialect: {unknown_rating: ignore}")
	both := question("carol", rated("urn:v-chip", "TV-99"))
	both.Resources[0].Rating = "TV-MA"
	post(t, lenient.URL+"/xacml", bare(both)).want(t, 200, "parental-control")
}

func TestStrictAcceptsWhatTheSchemaAllows(t *testing.T) {
	sim, q := start(t, "dialect: {strict: true}"), question("alice", "Cinema")
	q.SubjectID = "the broker's own id"
	request := strings.Replace(bare(q), ">Cinema<", ` lang="en">Cinema<`, 1)
	post(t, sim.URL+"/xacml", request).want(t, 200, "entitled")
	if entry := lastEntry(t, sim); len(entry.Departures) != 2 || entry.SchemaDepartures != 0 {
		t.Errorf("departures %q, %d of the schema", entry.Departures, entry.SchemaDepartures)
	}
	post(t, sim.URL+"/xacml", strings.Replace(request, "<Action>", "stray<Action>", 1)).want(t, 200, "malformed-request")
	if entry := lastEntry(t, sim); len(entry.Departures) != 3 || entry.SchemaDepartures != 1 || !strings.Contains(entry.Departures[0], "stray") {
		t.Errorf("departures %q, %d of the schema", entry.Departures, entry.SchemaDepartures)
	}
}

func TestSOAPWithoutSAML(t *testing.T) {
	sim, request := start(t, ""), envelope(bare(question("alice", "Cinema")))
	answer := post(t, sim.URL+"/xacml", request)
	answer.want(t, 200, "entitled", "<soap:Body>\n<Response", `ResourceId="Cinema"`)
	answer.lacks(t, "samlp")
	header := `<soap:Header><Security xmlns="urn:example" soap:mustUnderstand="1"/></soap:Header><soap:Body>`
	post(t, sim.URL+"/xacml", strings.Replace(request, "<soap:Body>", header, 1)).
		want(t, 500, "malformed-request", "<faultcode>soap:MustUnderstand<", "Security")
}

func TestFirstProfileIsAnsweredInItsNamespace(t *testing.T) {
	request := strings.Replace(read(t, samples+"query-first-profile.xml"), " ID=", ` ReturnContext="true" ID=`, 1)
	for _, request := range []string{read(t, samples+"query-first-profile.xml"), request} {
		for _, sim := range []*simtest.Server{keytest.Start(t), start(t, "dialect: {statement: element}")} {
			answer := post(t, sim.URL+"/xacml", request)
			answer.want(t, 200, "entitled", `"urn:oasis:xacml:2.0:saml:assertion:schema:os"`, "<ds:SignatureValue>")
			answer.lacks(t, "v2:schema")
			if answer.results(t)[0].ResourceID != "NewsNow" || strings.Contains(request, "ReturnContext") != strings.Contains(answer.body, "<Request") {
				t.Errorf("got\n%s", answer.body)
			}
		}
	}
}

func TestResourceIDs(t *testing.T) {
	usual, echo := start(t, "").URL+"/xacml", start(t, "dialect: {resource_id: echo}").URL+"/xacml"
	mild, adult := rated("urn:mpaa", "G"), rated("urn:mpaa", "R")
	var bodies []string
	for _, c := range []struct {
		url, request string
		want         []string
	}{
		{usual, bare(question("carol", mild)), []string{""}},
		{usual, query(question("carol", mild)), []string{"NewsNow"}},
		{usual, query(question("carol", "<rss>")), []string{"<rss>"}},
		{usual, bare(question("carol", mild, "Cinema", adult, "newsnow")), []string{mild, "Cinema", adult, "newsnow"}},
		{echo, bare(question("carol", mild)), []string{mild}},
		{echo, query(question("carol", mild, "Cinema")), []string{mild, "Cinema"}},
	} {
		answer := post(t, c.url, c.request)
		var got []string
		for _, result := range answer.results(t) {
			got = append(got, result.ResourceID)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
		bodies = append(bodies, answer.body)
	}
	sample := post(t, keytest.Start(t).URL+"/xacml", read(t, samples+"two-items-no-guid.xml")).results(t)
	if !strings.Contains(sample[0].ResourceID, ">G<") || sample[0].Decision != scenarios.Permit ||
		!strings.Contains(sample[1].ResourceID, ">R<") || sample[1].Decision != scenarios.Deny {
		t.Errorf("got %+v", sample)
	}
	spectest.MustBeValid(t, bodies...)
}

func TestAccessTokensThatAreNotLive(t *testing.T) {
	for _, always := range []bool{false, true} {
		sim := keytest.Start(t, logintest.Scenario(fmt.Sprintf("dialect: {bearer_401: %v}", always)))
		config := logintest.OAuthConfig(sim.URL)
		token := logintest.NewAgent(t).OAuthLogIn(config)
		ask := func(accessToken string, refused bool, reason scenarios.Reason) {
			t.Helper()
			agent := logintest.NewAgent(t)
			agent.Header.Set("Authorization", "Bearer "+accessToken)
			page := agent.AskNews(sim.URL, "id", "", "")
			if !refused {
				page.WantReason(t, reason)
			} else if page.Status != 401 || !strings.Contains(page.Header.Get("WWW-Authenticate"), `error="invalid_token"`) {
				t.Errorf("got %d %s", page.Status, page.Source)
			}
		}
		check(t, sim.Client.AdvanceClock(t.Context(), 2*time.Hour))
		ask(token.AccessToken, true, "")
		token.Expiry = time.Unix(1, 0)
		fresh, err := config.TokenSource(t.Context(), token).Token()
		check(t, err)
		ask(fresh.AccessToken, false, "entitled")
		ask("made-up", always, "unknown-subscriber")
		check(t, sim.MVPD.RevokeLogins(t.Context(), "alice"))
		ask(fresh.AccessToken, always, "login-ended")
	}
}

func TestQueryIsAnsweredByTheIssuerOfItsLogin(t *testing.T) {
	sim := keytest.Start(t, logintest.Scenario("login: {proxied: [{id: Pine}, {id: Oak}, {id: Elm}]}"))
	for _, login := range [][2]string{{"Pine", "urn:example:one"}, {"Oak", "urn:example:two"}, {"Elm", "urn:example:two"}} {
		agent, request := logintest.NewAgent(t), logintest.Message("AuthnRequest", login[1], `AssertionConsumerServiceURL="`+logintest.ACS+`"`, "")
		agent.AsAlice(agent.Get(sim.URL + "/saml/sso?mvpd=" + login[0] + "&" + logintest.Redirect(request))).SAMLAnswer(t)
	}
	for _, c := range []struct {
		asker, parameter, attribute, want string
		ambiguous                         bool
	}{
		{asker: "urn:example:one/on-behalf-of/App", want: "Pine"},
		{asker: "urn:example:two", parameter: "?mvpd=oak", want: "Oak"},
		{asker: "urn:example:two", attribute: ` Issuer="Oak"`, want: "Oak"},
		{asker: "urn:example:two", want: "Elm", ambiguous: true},
	} {
		asked := xacml.Question{SubjectID: "alice", Resources: []xacml.Asked{{ID: "NewsNow"}}}
		request := string(xacml.AppendQuery(nil, xacml.Query{Issuer: c.asker}, time.Now(), asked))
		answer := post(t, sim.URL+"/xacml"+c.parameter, strings.Replace(request, `subject-id"`, `subject-id"`+c.attribute, 1))
		got, departures := answer.message(t).SelectElement("Issuer").Text(), lastEntry(t, sim).Departures
		if got != c.want || (len(departures) > 0) != c.ambiguous {
			t.Errorf("%+v: got %s, with the departures %q", c, got, departures)
		}
	}
}

func TestSuffixedIssuerIsGivenBothAudiences(t *testing.T) {
	post(t, start(t, "").URL+"/xacml", query(question("alice", "Cinema"))).
		want(t, 200, "entitled", "<saml:Audience>"+issuer+"</saml:Audience><saml:Audience>https://broker.example.com</saml:Audience>")
}

func TestLimitsAsAssignments(t *testing.T) {
	const prefix = "urn:cablelabs:ocla:1.0:attribute:"
	want := []string{prefix + "content:ratings:maxMPAA=PG-13", prefix + "content:ratings:maxVCHIP=TV-14", prefix + "subscriber:zip=02134"}
	for _, carrier := range []scenarios.ObligationID{"log", "urn:example:limits"} {
		sim := keytest.Start(t, logintest.Scenario("dialect: {limits_in: '"+string(carrier)+"'}"))
		// The second answer would show what the first had added to the scenario's own obligations.
		post(t, sim.URL+"/xacml", bare(question("alice", "NewsNow")))
		answer := post(t, sim.URL+"/xacml", bare(question("alice", "NewsNow", "Cinema")))
		var got []string
		for _, result := range answer.results(t) {
			for _, obligation := range result.Obligations {
				for _, assignment := range obligation.Assignments {
					if obligation.ID == carrier {
						got = append(got, assignment.ID+"="+assignment.Value)
					}
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s carries %q", carrier, got)
		}
		post(t, sim.URL+"/xacml", bare(question("bob", "NewsNow"))).lacks(t, prefix, "urn:example:limits")
		spectest.MustBeValid(t, answer.body)
	}
}
