package pdp_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// wantNote checks the last entry's only departure, which the schema allows, or that it has none.
func wantNote(t *testing.T, sim *simtest.Server, want string) {
	t.Helper()
	entry := lastEntry(t, sim)
	if len(entry.Departures) != min(1, len(want)) || !strings.Contains(strings.Join(entry.Departures, ""), want) || entry.SchemaDepartures != 0 {
		t.Errorf("departures %q, %d of the schema; want %q", entry.Departures, entry.SchemaDepartures, want)
	}
}

func TestUnreadParametersAreListed(t *testing.T) {
	sim := start(t, "dialect: {strict: true}")
	for query, want := range map[string]string{"rating=TV-MA": `"rating"`, "uuID=bob": `"uuID"`, "a=%zz": "cannot be parsed", "mvpd=Pine&": ""} {
		post(t, sim.URL+"/xacml?"+query, bare(question("alice", "Cinema"))).want(t, 200, "entitled")
		wantNote(t, sim, want)
	}
	for query, want := range map[string]string{"rating=R": `"rating"`, "": ""} {
		logintest.NewAgent(t).Get(sim.URL+"/authz?UUID=alice&mrss=Q2luZW1h&IPAddress=192.0.2.4&"+query).WantReason(t, "entitled")
		wantNote(t, sim, want)
	}
}

func TestWrongDestinationIsListed(t *testing.T) {
	sim := start(t, "")
	for destination, want := range map[string]string{sim.URL + "/XACML_endpoint": "", "https://other.example.com/xacml": "the Destination is"} {
		request := strings.Replace(query(question("alice", "Cinema")), " ID=", ` Destination="`+destination+`" ID=`, 1)
		post(t, sim.URL+"/xacml", request).want(t, 200, "entitled")
		wantNote(t, sim, want)
	}
}

func TestAccessTokenBesideASubjectToken(t *testing.T) {
	sim := simtest.Start(t, logintest.Scenario(""))
	bearer := "Bearer " + logintest.NewAgent(t).OAuthLogIn(logintest.OAuthConfig(sim.URL)).AccessToken
	post(t, sim.URL+"/xacml", bare(question("bob", "NewsNow")), "Authorization", bearer).want(t, 200, "malformed-request")
	wantNote(t, sim, `"bob" and "alice"`)
	post(t, sim.URL+"/xacml", bare(question("alice", "NewsNow")), "Authorization", bearer).want(t, 200, "entitled")
	wantNote(t, sim, "")
}

func TestResultsThatShareAResourceID(t *testing.T) {
	sim, q := start(t, "dialect: {strict: true}"), question("carol", "NewsNow", "NewsNow")
	post(t, sim.URL+"/xacml", bare(q)).want(t, 200, "entitled,entitled")
	wantNote(t, sim, "")
	q.Resources[0].Rating = "TV-MA"
	post(t, sim.URL+"/xacml", bare(q)).want(t, 200, "parental-control,entitled")
	wantNote(t, sim, "share one ResourceId")
}
