package upstream

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

const permit, deny = "><Decision>Permit</Decision>", "><Decision>Deny</Decision>"

// response has one Result for each text, which is its attributes, ">" and its content.
func response(results ...string) string {
	return `<Response xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os"><Result ` + strings.Join(results, "</Result><Result ") + "</Result></Response>"
}

func mrss(guid, rating string) string {
	return `<rss xmlns:media="http://search.yahoo.com/mrss/"><channel><title>News</title><item><guid>` + guid +
		`</guid><media:rating scheme="urn:v-chip">` + rating + `</media:rating></item></channel></rss>`
}

// cannedPDP gives one answer to every query, and keeps the queries.
type cannedPDP struct {
	status  int
	body    string
	queries []string
}

func (p *cannedPDP) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	query, _ := io.ReadAll(r.Body)
	p.queries = append(p.queries, r.URL.RawQuery+string(query))
	w.WriteHeader(cmp.Or(p.status, http.StatusOK))
	_, _ = io.WriteString(w, p.body)
}

// newClient returns a client of a local PDP, for a scenario with these further sections.
func newClient(t *testing.T, sections string, pdp http.Handler) *testClient {
	t.Helper()
	file := filepath.Join(t.TempDir(), "tiny.yaml")
	succeed(t, os.WriteFile(file, []byte("version: 1\nmvpd: {id: Tiny}\n"+sections), 0o600))
	s, err := scenarios.Loader{}.Load(file)
	succeed(t, err)
	s.Broker.Timeout = scenarios.Duration(time.Minute)
	mvpd, err := broker.Directory{{Broker: &s.Broker, Dialect: &s.Dialect, Host: s.MVPD}}.Find("Demo", "Tiny")
	succeed(t, err)
	store, err := keys.Open("")
	succeed(t, err)
	c := &testClient{mvpd: mvpd, route: exchange.Route{MVPD: &exchange.Target{Scenario: s}, Local: pdp}}
	c.host = exchange.Host{Keys: store, Clock: &clock.Clock{}, Work: limits.NewWork(), Running: t.Context(), Observers: []exchange.Observer{c}}
	return c
}

// testClient asks within an exchange of its own, and observes that.
type testClient struct {
	mvpd  *broker.MVPD
	host  exchange.Host
	route exchange.Route
	// told is what the observers learnt of requests to an outside PDP.
	told string
}

func (c *testClient) Finished(r *exchange.Record) {
	if r.OwnBroker {
		c.told += fmt.Sprint(*r.Entry, r.Request.URL)
		if r.Reply != nil {
			c.told += string(r.Reply.Body)
		}
	}
}

func (c *testClient) rulingsOn(sent ...string) (rulings []broker.Ruling) {
	var resources []broker.Resource
	for _, text := range sent {
		resources = append(resources, broker.Resource{Sent: text, Resource: xacml.ReadResource(text)})
	}
	c.host.Serve(httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", nil), c.route, func(x *exchange.Exchange) {
		client := Client{Caller: &broker.Caller{MVPD: c.mvpd, ServiceProvider: "Demo"}, Call: x}
		rulings = client.Ask(&broker.Identity{Metadata: broker.Metadata{Subscriber: "bob"}}, resources)
	})
	return rulings
}

// outcomes gives each resource's decision, or "error".
func (c *testClient) outcomes(sent ...string) string {
	var all []string
	for _, ruling := range c.rulingsOn(sent...) {
		all = append(all, cmp.Or(string(ruling.Decision), "error"))
	}
	return strings.Join(all, " ")
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEachResultGoesToItsOwnResourceOrToNone(t *testing.T) {
	t.Parallel()
	pdp := &cannedPDP{}
	c := newClient(t, "", pdp)
	for answer, want := range map[string]string{
		response(permit, deny):                                           "Permit Deny",
		response(deny, `ResourceId="news"`+permit):                       "Permit Deny",
		response(`ResourceId="NEWS"`+permit, `ResourceId="news"`+deny):   "Deny Permit",
		response(`ResourceId="NEWS"` + permit):                           "error Permit",
		response(`ResourceId="Other"`+permit, `ResourceId="Other"`+deny): "error error",
		response(`ResourceId="news"`+permit, `ResourceId="news"`+deny):   "error error",
		response(permit):                 "error error",
		response(permit, permit, permit): "error error",
	} {
		pdp.body = answer
		if got := c.outcomes("news", "NEWS"); got != want {
			t.Errorf("%s: got %s, want %s", answer, got, want)
		}
	}
}

func TestResourcesWithOneNameGoInSeparateQueriesAndARepeatInNone(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"as-sent", "flattened"} {
		for _, guid := range []string{"ep-1", ""} {
			pdp := &cannedPDP{}
			newClient(t, "broker: {resource_format: "+format+"}", pdp).outcomes(mrss(guid, "tv-ma"), mrss(guid, "tv-g"), "Sports", mrss(guid, "tv-ma"))
			if len(pdp.queries) != 2 || strings.Count(pdp.queries[0], "tv-ma") != 1 || !strings.Contains(pdp.queries[0], "Sports") || !strings.Contains(pdp.queries[1], "tv-g") {
				t.Errorf("%s, guid %q: got %q", format, guid, pdp.queries)
			}
		}
	}
}

func TestAResourceIsSentInTheMVPDsFormat(t *testing.T) {
	t.Parallel()
	episode := mrss("ep-1", "tv-ma")
	for _, c := range []struct{ format, resource, has, lacks string }{
		{"as-sent", episode, "rss", "tv-network"},
		{"channel", episode, ">News<", "ep-1"},
		{"channel", strings.TrimSuffix(episode, "</rss>"), "ep-1", "tv-network"},
		{"mrss", "News", "rss", "ep-1"},
		{"flattened", episode, "content:rating:vchip", "rss"},
		{"flattened, authorization: rest", episode, "mrss=PHJzcy", "tv-network"},
	} {
		pdp := &cannedPDP{}
		newClient(t, "broker: {resource_format: "+c.format+"}", pdp).outcomes(c.resource)
		if sent := pdp.queries[0]; !strings.Contains(sent, c.has) || strings.Contains(sent, c.lacks) {
			t.Errorf("%s: got %s, want %q and no %q", c.format, sent, c.has, c.lacks)
		}
	}
}

func soapFault(text string) string {
	return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><s:Fault><faultstring>` + text + `</faultstring></s:Fault></s:Body></s:Envelope>`
}

func TestAnUnusableAnswerIsExplained(t *testing.T) {
	t.Parallel()
	for want, pdp := range map[string]*cannedPDP{
		"HTTP status 302.": {status: 302, body: response(permit)},
		"HTTP status 500 and a SOAP fault: Billing is down": {status: 500, body: soapFault("Billing is down")},
		"HTTP status 200 and a SOAP fault: Billing is down": {body: soapFault("Billing is down")},
		"cannot be accepted": {body: "<html>"},
		"over the limit":     {body: response(permit) + strings.Repeat(" ", 5<<20)},
	} {
		if got := newClient(t, "", pdp).rulingsOn("News")[0].Error; got == nil || got.Code != broker.NetworkError || !strings.Contains(got.Cause, want) {
			t.Errorf("got %v, want %q", got, want)
		}
	}
}

func TestTheCredentialsInAPDPsURLReachOnlyThePDP(t *testing.T) {
	t.Parallel()
	const password, key = "open-sesame", "key-0123456789"
	for _, form := range []string{"xacml", "rest"} {
		for name, answer := range map[string]func(string) string{
			"a fault": soapFault,
			"a message": func(text string) string {
				return response(deny + "<Status><StatusMessage>" + text + "</StatusMessage></Status>")
			},
			"no answer": func(string) string { panic(http.ErrAbortHandler) },
		} {
			echo := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				_, given, _ := r.BasicAuth()
				if given != password || r.FormValue("key") != key {
					t.Errorf("the PDP got the password %q and the query %q", given, r.URL.RawQuery)
				}
				_, _ = io.WriteString(w, answer(given+" "+r.FormValue("key")))
			}))
			address := strings.Replace(echo.URL, "//", "//broker:"+password+"@", 1) + "/?key=" + key
			c := newClient(t, "broker: {authorization: "+form+", pdp_url: '"+address+"'}", nil)
			ruling := c.rulingsOn("News")[0]
			echo.Close()
			if told := c.told + fmt.Sprint(ruling.Message, ruling.Error); !strings.Contains(told, "outside PDP") || strings.Contains(told, password) || strings.Contains(told, key) {
				t.Errorf("%s, %s: the broker tells %s", form, name, told)
			}
		}
	}
}
