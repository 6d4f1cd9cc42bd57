package pdp_test

import (
	"encoding/base64"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const awkward = `
version: 1
mvpd: {id: Odd}
channels: {"A & <B> \"C\" 'é' 日本": {}, Other: {}}
packages: {all: {channels: ["A & <B> \"C\" 'é' 日本", Other]}}
subscribers: [{id: "zoë & <co> \"x\"", packages: all}]
rules:
  - when: {resource: Other}
    then:
      decision: Deny
      message: "]]> <b>&amp;</b>"
      obligations: [{id: "urn:example:a&b", assignments: [{id: "urn:example:why", value: "<é> & \"x\""}]}]
`

func TestUsersTextStaysText(t *testing.T) {
	const channel = `A & <B> "C" 'é' 日本`
	q := question(`zoë & <co> "x"`, channel, "Other", "<unknown> & more")
	sim := keytest.Start(t, awkward)
	answer := post(t, sim.URL+"/xacml", bare(q))
	answer.want(t, 200, "entitled,rule,unknown-resource")
	results := answer.results(t)
	if results[0].ResourceID != channel || results[1].Message != "]]> <b>&amp;</b>" || results[1].Obligations[0].Assignments[0].Value != `<é> & "x"` {
		t.Errorf("the text changed: %+v", results)
	}
	spectest.MustBeValid(t, answer.body, post(t, sim.URL+"/xacml", query(q)).body)
}

func TestManyResourcesEqualOneRequestEach(t *testing.T) {
	sim, random := keytest.Start(t), rand.New(rand.NewPCG(1, 2))
	people := []subscribers.ID{"alice", "bob", "carol", "dave", "erin", "finn", "gina", "ivan", "nobody", "sub-7", "sub-8"}
	resources := []string{"NewsNow", "cinema", "night-shift", "Acme", "LocalOne", "SportsOne", "FightNight", "Nowhere", xacml.WrapMRSS("KidsZone")}
	ratings := []string{"", "", "TV-MA", "pg", "NR", "TV-99"}
	for range 60 {
		all := question(people[random.IntN(len(people))])
		all.IP = netip.AddrFrom4([4]byte{192, 0, byte(2 + random.IntN(2)), 4})
		for range 2 + random.IntN(5) {
			all.Resources = append(all.Resources, xacml.Asked{ID: resources[random.IntN(len(resources))], Rating: ratings[random.IntN(len(ratings))]})
		}
		together := post(t, sim.URL+"/xacml", bare(all))
		for i, got := range together.results(t) {
			one := all
			one.Resources = all.Resources[i : i+1]
			alone := post(t, sim.URL+"/xacml", bare(one))
			want := alone.results(t)[0]
			want.ResourceID = xacml.ReadResource(one.Resources[0].ID).Name()
			if id := one.Resources[0].ID; slices.ContainsFunc(slices.Delete(slices.Clone(all.Resources), i, i+1), func(a xacml.Asked) bool { return a.ID == id }) {
				want.ResourceID = id
			}
			if !reflect.DeepEqual(got, want) || strings.Split(together.reasons, ",")[i] != alone.reasons {
				t.Fatalf("resource %d of %+v: got %+v, and alone %+v", i, all, got, want)
			}
		}
	}
}

func TestRequestsAsTheyAreSaved(t *testing.T) {
	sim := keytest.Start(t, awkward)
	request := bare(xacml.Question{SubjectID: `zoë & <co> "x"`, Resources: []xacml.Asked{{ID: "Other"}}})
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(request)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, saved := range map[string]string{
		"BOM": "\ufeff" + request, "CRLF": strings.ReplaceAll(request, "\n", "\r\n"), "UTF-16": string(wide),
		"Windows-1252": strings.ReplaceAll(request, "ë", "\xeb"),
		"ISO-8859-1":   `<?xml version="1.0" encoding="ISO-8859-1"?>` + strings.ReplaceAll(request, "ë", "\xeb"),
	} {
		t.Run(name, func(t *testing.T) {
			post(t, sim.URL+"/xacml", saved, "Content-Type", "application/x-www-form-urlencoded").want(t, 200, "rule")
			if entry := lastEntry(t, sim); !strings.Contains(entry.Request, "zoë") {
				t.Errorf("the journal shows %q", entry.Request)
			}
		})
	}
}

func TestRESTForm(t *testing.T) {
	sim := start(t, "")
	ask := func(id, mrss, ip string) answer {
		// Clients often leave the base64 unescaped.
		return send(t, http.MethodGet, sim.URL+"/authz?uuID="+url.QueryEscape(id)+"&IPAddress="+ip+"&mrss="+base64.StdEncoding.EncodeToString([]byte(mrss)), "")
	}
	local := xacml.WrapMRSS("LocalOne")
	answers := map[string]answer{
		"entitled":           ask("alice", local, "192.0.2.4"),
		"in-home-only":       ask(subscribers.ID("alice").Token(), local, "203.0.113.4"),
		"not-subscribed":     ask("BOB", xacml.WrapMRSS("Cinema"), ""),
		"unknown-subscriber": ask("nobody", local, ""),
		"missing-attribute":  ask("alice", "", ""),
		"malformed-request":  ask("alice", "<rss><channel>", ""),
	}
	answers["missing-attribute"].want(t, 200, "missing-attribute", "parameters uuID, mrss")
	var bodies []string
	for reason, answer := range answers {
		answer.want(t, 200, reason)
		bodies = append(bodies, answer.body)
	}
	spectest.MustBeValid(t, bodies...)
}

func TestLimitsAreNamed(t *testing.T) {
	sim, permit := start(t, ""), bare(question("alice", "Cinema"))
	var bodies []string
	for named, request := range map[string]string{
		"DOCTYPE":       `<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>` + permit,
		"64":            strings.Replace(permit, "<Resource>", "<Resource><ResourceContent>"+strings.Repeat("<a>", 70), 1),
		"limit of 1000": bare(question("alice", slices.Repeat([]string{"Cinema"}, 1001)...)),
		"line 2":        "<Request xmlns='urn:oasis:names:tc:xacml:2.0:context:schema:os'>\n</Subject>",
	} {
		answer := post(t, sim.URL+"/xacml", request)
		answer.want(t, 400, "malformed-request", named, "syntax-error")
		bodies = append(bodies, answer.body)
	}
	post(t, sim.URL+"/xacml", permit+strings.Repeat(" ", 1<<20)).want(t, 413, "", "1 MiB")
	if most := post(t, sim.URL+"/xacml", bare(question("alice", slices.Repeat([]string{"Cinema"}, 1000)...))); len(most.results(t)) != 1000 {
		t.Errorf("1,000 resources gave %d results", len(most.results(t)))
	}
	spectest.MustBeValid(t, bodies...)
}

func TestDialects(t *testing.T) {
	misspelt, plainID := read(t, cases+"requests/misspelt-namespace.xml"), bare(xacml.Question{Token: "alice", Resources: []xacml.Asked{{ID: "Cinema"}}})
	lenient := start(t, "")
	for _, request := range []string{misspelt, plainID} {
		post(t, lenient.URL+"/xacml", request).want(t, 200, "entitled")
		if len(lastEntry(t, lenient).Departures) == 0 {
			t.Errorf("no departure is noted for\n%s", request)
		}
	}
	strict := start(t, "dialect: {strict: true, single_resource: true, channel_only: true, reauthz_attribute_id: 'urn:example:ttl'}").URL + "/xacml"
	post(t, strict, misspelt).want(t, 200, "malformed-request", "strict", "namespace")
	post(t, strict, plainID).want(t, 200, "malformed-request", "plain id")
	post(t, strict, bare(question("alice", "Cinema", "NewsNow"))).want(t, 200, "malformed-request,malformed-request", "one resource a request")
	adult := question("carol", "night-shift-s1e1")
	adult.Resources[0].Rating = "NC-17"
	post(t, strict, bare(adult)).want(t, 200, "entitled", `AttributeId="urn:example:ttl"`, ">3600<")
}

func TestSeveralScenarios(t *testing.T) {
	sim, request := keytest.Start(t, "minimal", "default"), bare(question("bob", "NewsNow"))
	post(t, sim.URL+"/xacml", request).want(t, 200, "not-subscribed")
	post(t, sim.URL+"/mvpd/MiniCable/xacml", request).want(t, 200, "not-subscribed")
	post(t, sim.URL+"/mvpd/examplecable/xacml", request).want(t, 200, "entitled")
	post(t, sim.URL+"/mvpd/Nope/xacml", request).want(t, 404, "", "MiniCable, ExampleCable")
}

func TestLoginsStandBehindTokensAndIDs(t *testing.T) {
	sim := start(t, "login: {ttl: 2h, home_based_ttl: 3h}")
	ask := func(token, id, ip, reason string) {
		t.Helper()
		q := xacml.Question{Token: token, SubjectID: id, Resources: []xacml.Asked{{ID: "NewsNow"}}}
		q.IP, _ = netip.ParseAddr(ip)
		post(t, sim.URL+"/xacml", bare(q)).want(t, 200, reason)
	}
	const home, away = "192.0.2.4", "203.0.113.4"
	atHome, err := sim.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "alice", HomeBased: true})
	check(t, err)
	ask(atHome.Token, "alice", home, "entitled")
	ask(atHome.Token, "", "", "entitled")
	ask(atHome.Token, "", away, "left-home")
	ask("", "alice", away, "left-home")

	byForm, err := sim.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "alice"})
	check(t, err)
	ask("", "alice", away, "entitled")
	ask(base64.StdEncoding.EncodeToString([]byte(byForm.Token)), "", away, "entitled")
	check(t, sim.Client.AdvanceClock(t.Context(), 2*time.Hour))
	ask(byForm.Token, "", home, "login-ended")
	ask("", "alice", away, "left-home")

	check(t, sim.MVPD.RevokeLogins(t.Context(), "alice"))
	ask(atHome.Token, "", home, "login-ended")
	ask("", "alice", home, "login-ended")
	ask(subscribers.ID("alice").Token(), "", away, "entitled")
	ask("", "bob", away, "entitled")
}
