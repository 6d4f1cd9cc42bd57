package restv2_test

import (
	"cmp"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"net/http/cookiejar"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const (
	// appPage is where logins end. The test's browser stops short of it.
	appPage  = "https://app.example.com/done"
	complete = "domainName=app.example.com&redirectUrl=" + appPage
)

const tiny = `version: 1
mvpd: {id: Tiny, name: Tiny Cable}
channels:
  News: {}
  Sports: {}
  Cinema: {content: {late: {rating: TV-MA}}}
packages: {basic: {channels: [News]}, all: {channels: [News, Sports, Cinema]}}
subscribers:
  - {id: alice, packages: [all], zip: "02134", household: h-1, home_networks: [192.0.2.0/24], max_tv_rating: TV-14, attributes: {language: en, who: alice}}
  - {id: bob, packages: [basic], tokens: [bobs-token], attributes: {who: bob}}
`

// app is a programmer's app on one device. Every answer that it gets is checked against the API's description.
type app struct {
	t       *testing.T
	base    string
	control *client.Client
	mvpd    *client.MVPD

	sp, provider, device string
	// credentials are the form that gets an access token.
	credentials string
	header      http.Header
	cookies     http.CookieJar
}

// sandboxes starts one simulator, and returns a function that makes an app in a sandbox of its own.
func sandboxes(t *testing.T) func(t *testing.T, scenario string) *app {
	root := keytest.Start(t)
	return func(t *testing.T, scenario string) *app {
		t.Helper()
		return newApp(t, must(root.Client.CreateSandbox(t.Context(), rand.Text(), []byte(scenario)))(t))
	}
}

func start(t *testing.T, sources ...string) *app {
	t.Helper()
	return newApp(t, keytest.Start(t, sources...).Client)
}

func newApp(t *testing.T, control *client.Client) *app {
	t.Helper()
	id := must(control.MVPDs(t.Context()))(t)[0].ID
	a := &app{t: t, base: control.URL(), control: control, mvpd: control.MVPD(id), sp: "Demo", provider: string(id), header: http.Header{}}
	a.register("any")
	return a.on("tv")
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		succeed(t, err)
		return value
	}
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func encode(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

// on returns the same app on another device, with a browser of its own.
func (a *app) on(device string) *app {
	other := a.with("AP-Device-Identifier", "fingerprint "+encode(device))
	other.device, other.cookies = device, must(cookiejar.New(nil))(a.t)
	return other
}

func (a *app) with(header, value string) *app {
	other := *a
	other.header = a.header.Clone()
	other.header.Set(header, value)
	return &other
}

func (a *app) using(provider string) *app {
	other := *a
	other.provider = provider
	return &other
}

type reply struct {
	t      *testing.T
	status int
	header http.Header
	body   string
	// url is where a browser ended up.
	url string
}

func (r reply) has(status int, parts ...string) reply {
	r.t.Helper()
	for _, part := range append(parts, "") {
		if r.status != status || !strings.Contains(r.body, part) {
			r.t.Fatalf("got %d %s\nwant %d with %s", r.status, r.body, status, part)
		}
	}
	return r
}

// hints checks the header that says what exactly went wrong.
func (r reply) hints(part string) reply {
	r.t.Helper()
	if got := r.header.Get("Mvpdsim-Hint"); !strings.Contains(got, part) {
		r.t.Errorf("got the hint %q, want one with %q", got, part)
	}
	return r
}

func decode[T any](r reply) (value T) {
	r.t.Helper()
	succeed(r.t, json.Unmarshal([]byte(r.body), &value))
	return value
}

func (a *app) exchange(via *http.Client, method, target, body string, header http.Header) reply {
	a.t.Helper()
	request := must(http.NewRequestWithContext(a.t.Context(), method, target, strings.NewReader(body)))(a.t)
	request.Header = header.Clone()
	contentType := "application/x-www-form-urlencoded"
	if strings.HasPrefix(body, "{") {
		contentType = "application/json"
	}
	request.Header.Set("Content-Type", cmp.Or(header.Get("Content-Type"), contentType))
	response := must(via.Do(request))(a.t)
	defer response.Body.Close()
	return reply{a.t, response.StatusCode, response.Header, string(must(io.ReadAll(response.Body))(a.t)), response.Request.URL.String()}
}

// call takes a path below the base URL or, with no first slash, below /api/v2/{sp}/.
func (a *app) call(method, path, body string) reply {
	a.t.Helper()
	if !strings.HasPrefix(path, "/") {
		path = "/api/v2/" + a.sp + "/" + path
	}
	r := a.exchange(http.DefaultClient, method, a.base+path, body, a.header)
	if err := conforms(method, path, r); err != nil {
		a.t.Errorf("%s %s: %v\n%s", method, path, err, r.body)
	}
	return r
}

func (a *app) get(path string) reply {
	a.t.Helper()
	return a.call("GET", path, "")
}

// register returns the form that gets an access token.
func (a *app) register(statement string) string {
	a.t.Helper()
	credentials := decode[struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
	}](a.call("POST", "/o/client/register", `{"software_statement":"`+statement+`"}`).has(201))
	a.credentials = "grant_type=client_credentials&client_id=" + credentials.ID + "&client_secret=" + credentials.Secret
	a.renewToken()
	return a.credentials
}

func (a *app) renewToken() {
	a.t.Helper()
	token := decode[struct {
		Value string `json:"access_token"`
	}](a.call("POST", "/o/client/token", a.credentials).has(201, `"expires_in":21600`, `"token_type":"bearer"`))
	a.header.Set("Authorization", "Bearer "+token.Value)
}

// advance moves the clock, and replaces the access token that this may have ended.
func (a *app) advance(by time.Duration) {
	a.t.Helper()
	succeed(a.t, a.control.AdvanceClock(a.t.Context(), by))
	a.renewToken()
}

func (a *app) patch(settings string) {
	a.t.Helper()
	a.call("PATCH", "/_sim/mvpds/"+string(a.mvpd.ID())+"/broker", settings).has(200)
}

func (a *app) fault(fault string) {
	a.t.Helper()
	a.call("POST", "/_sim/mvpds/"+string(a.mvpd.ID())+"/faults", fault).has(201)
}

func (a *app) login(id subscribers.ID) *app {
	a.t.Helper()
	must(a.mvpd.Login(a.t.Context(), client.LoginRequest{Subscriber: id, ServiceProvider: a.sp, Device: a.device}))(a.t)
	return a
}

type apiError struct {
	Action, Details, HelpURL string
	Status                   int
	Code                     scenarios.ErrorCode
	Trace                    client.Trace
	// Hint is the answer's header.
	Hint string `json:"-"`
}

type decision struct {
	Resource, Source    string
	Authorized          bool
	NotBefore, NotAfter int64
	Error               apiError
	Token               struct {
		SerializedToken     string
		NotBefore, NotAfter int64
	}
}

func (d decision) ttl() time.Duration {
	return time.Duration(d.NotAfter-d.NotBefore) * time.Millisecond
}

func (d decision) outcome() string {
	if d.Authorized {
		return "permit"
	}
	return string(d.Error.Code)
}

func (a *app) ask(kind string, resources ...string) reply {
	a.t.Helper()
	return a.call("POST", "decisions/"+kind+"/"+a.provider, string(must(json.Marshal(map[string][]string{"resources": resources}))(a.t)))
}

func (a *app) decisions(kind string, resources ...string) []decision {
	a.t.Helper()
	answer := a.ask(kind, resources...).has(200)
	all := decode[struct{ Decisions []decision }](answer).Decisions
	for i := range all {
		all[i].Error.Hint = answer.header.Get("Mvpdsim-Hint")
	}
	return all
}

// authorize checks the outcome: "permit", or an error code.
func (a *app) authorize(resource, want string) decision {
	a.t.Helper()
	d := a.decisions("authorize", resource)[0]
	if d.outcome() != want || d.Resource != resource || d.Authorized != (d.Token.SerializedToken != "") {
		a.t.Errorf("authorizing %s: got %+v, want %s", resource, d, want)
	}
	return d
}

func (a *app) preauthorize(resources ...string) string {
	a.t.Helper()
	var outcomes []string
	for _, d := range a.decisions("preauthorize", resources...) {
		same(a.t, "the token of a preauthorization", d.Token.SerializedToken, "")
		outcomes = append(outcomes, d.outcome())
	}
	return strings.Join(outcomes, " ")
}

func (a *app) journal(filter client.Filter) []client.Entry {
	a.t.Helper()
	return must(a.control.Journal(a.t.Context(), filter))(a.t).Entries
}

// asked checks how many queries the MVPD has had.
func (a *app) asked(want int) []client.Entry {
	a.t.Helper()
	entries := a.journal(client.Filter{Endpoint: scenarios.EndpointAuthz})
	if len(entries) != want {
		a.t.Fatalf("the MVPD was asked %d times, want %d", len(entries), want)
	}
	return entries
}

func mrss(channel, guid, rating string) string {
	return `<rss version="2.0" xmlns:media="http://search.yahoo.com/mrss/"><channel><title>` + channel + `</title><item><guid>` + guid +
		`</guid><media:rating scheme="urn:v-chip">` + rating + `</media:rating></item></channel></rss>`
}
