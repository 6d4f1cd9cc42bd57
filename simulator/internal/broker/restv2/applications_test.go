package restv2_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func (a *app) of(serviceProvider string) *app {
	other := *a
	other.sp = serviceProvider
	return &other
}

func TestFixedAndAnyClientCredentials(t *testing.T) {
	t.Parallel()
	a := start(t, tiny, "version: 1\nmvpd: {id: Other}\nbroker: {applications: [{service_provider: Demo, client_id: demo.tv, client_secret: sesame}]}")
	token := func(id, secret string) reply {
		return a.call("POST", "/o/client/token", "grant_type=client_credentials&client_id="+id+"&client_secret="+secret)
	}
	using := func(r reply) *app {
		return a.with("Authorization", "Bearer "+decode[struct {
			Value string `json:"access_token"`
		}](r.has(201)).Value)
	}
	fixed := using(token("demo.tv", "sesame"))
	fixed.get("configuration").has(200)
	fixed.of("Rival").get("configuration").has(401, "invalid_access_token_service_provider")
	token("stranger", "x").has(400, "invalid_client", "any_client")

	a.patch(`{"any_client": true}`)
	using(token("stranger.UmVhbA", "x")).of("Rival").get("configuration").has(200)
	token("demo.tv", "wrong").has(400, "invalid_client")
	token(strings.Repeat("x", 1025), "x").has(400, "invalid_client")
}

func TestRedirectsStayWithinRegisteredDomains(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"broker: {applications: [{service_provider: demo, domains: [Example.com, 192.0.2.1]}]}")
	a.get("configuration").has(200, `"domains":[{"name":"Example.com","mvpdInitiated":false},{"name":"192.0.2.1"`)
	a.of("Rival").get("configuration").has(200, `"domains":[]`)
	for target, status := range map[string]int{
		"https://example.com/": 200, "http://TV.example.com:8443/done": 200, "http://192.0.2.1/": 200, "demo-app://done": 200,
		"https://notexample.com/": 400, "https://example.com.example.org/": 400, "https://example.com@example.org/": 400, "HTTPS://example.org": 400, "https:example.com": 400,
	} {
		code := map[int]string{400: "invalid_parameter_redirect_url"}[status]
		a.call("POST", "sessions", "redirectUrl="+target).has(status, code)
		a.call("POST", "sessions/"+a.session().Code, "redirectUrl="+target).has(status, code)
		a.get("logout/Tiny?redirectUrl="+target).has(status, code)
		a.of("Rival").call("POST", "sessions", "redirectUrl="+target).has(200)
	}
}

func TestAnApplicationsSettingsAreItsAlone(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+`broker:
  max_preauthorize: 2
  applications: [{service_provider: Demo, degradation: AuthNAll, max_authorize: 2, fallback_ttl: 1h, media_token: {ttl: 1m}}]`)
	rival := a.of("Rival")
	d := a.decisions("authorize", "News", "Sports")[1]
	same(t, "source", d.Source, "degradation")
	same(t, "TTL", d.ttl(), time.Hour)
	same(t, "the token's lifetime", d.Token.NotAfter-d.Token.NotBefore, 60_000)
	a.get("profiles/Tiny").has(200, `"degraded"`)
	rival.get("profiles/Tiny").has(200, `{"profiles":{}}`)
	rival.ask("authorize", "News").has(403, "authenticated_profile_missing")
	rival.ask("authorize", "News", "Sports").has(403, "too_many_resources")

	a.ask("preauthorize", "News", "Sports", "Cinema").has(403, "too_many_resources")
	a.patch(`{"max_preauthorize": 3}`)
	same(t, "after a patch of what the application inherits", a.preauthorize("News", "Sports", "Cinema"), "permit permit permit")
	a.patch(`{"applications": [{"service_provider": "Rival", "strict": true}]}`)
	a.with("AP-Device-Identifier", "Fingerprint dHY").get("profiles").has(200, `{"profiles":{}}`)
	rival.with("AP-Device-Identifier", "Fingerprint dHY").get("profiles").has(400, "invalid_header_device_identifier")
}

func TestALoginsLifetimeGoesByPlatform(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"broker: {platform_login_ttl: {roku: 2h, tv-connected: 48h}, applications: [{service_provider: Own, platform_login_ttl: {roku: 3h}}]}")
	lifetime := func(a *app, osName string) time.Duration {
		a = a.on(osName).with("X-Device-Info", encode(`{"osName": "`+osName+`"}`)).signIn("alice")
		return decode[struct{ Profiles map[string]decision }](a.get("profiles").has(200)).Profiles["Tiny"].ttl()
	}
	same(t, "Roku", lifetime(a, "Roku"), 2*time.Hour)
	same(t, "Roku, in an application", lifetime(a.of("Own"), "Roku"), 3*time.Hour)
	same(t, "tvOS", lifetime(a, "tvOS"), 48*time.Hour)
	same(t, "iOS", lifetime(a, "iOS"), 30*24*time.Hour)
	a.advance(2 * time.Hour)
	a.on("Roku").ask("authorize", "News").has(403, "authenticated_profile_expired")
}

func TestOpenSSLDecryptsEncryptedAttributes(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("openssl"); err != nil {
		t.Skip("openssl is not installed")
	}
	dir := t.TempDir()
	openssl := func(input []byte, arguments string) string {
		cmd := exec.CommandContext(t.Context(), "openssl", strings.Fields(arguments)...)
		cmd.Dir, cmd.Stdin = dir, bytes.NewReader(input)
		return string(must(cmd.Output())(t))
	}
	// The file holds the key too, which must not get into the scenario.
	certificate := openssl(nil, "req -x509 -newkey rsa:2048 -nodes -subj /CN=demo -keyout key.pem")
	succeed(t, os.WriteFile(filepath.Join(dir, "both.pem"), append(must(os.ReadFile(filepath.Join(dir, "key.pem")))(t), certificate...), 0o600))
	file := filepath.Join(dir, "tiny.yaml")
	succeed(t, os.WriteFile(file, []byte(tiny+"broker: {applications: [{service_provider: Demo, certificate_file: both.pem}]}"), 0o600))
	a := start(t, file).login("alice")
	decrypt := func(name, options string) string {
		type attributes map[string]struct {
			State string
			Value json.RawMessage
		}
		attribute := decode[struct {
			Profiles map[string]struct{ Attributes attributes }
		}](a.get("profiles/Tiny").has(200)).Profiles["Tiny"].Attributes[name]
		if attribute.State != "enc" {
			return attribute.State + " " + string(attribute.Value)
		}
		return openssl(must(base64.StdEncoding.DecodeString(strings.Trim(string(attribute.Value), `"`)))(t), "pkeyutl -decrypt -inkey key.pem "+options)
	}
	same(t, "zip", decrypt("zip", ""), `["02134"]`)
	same(t, "householdID", decrypt("householdID", ""), `plain "h-1"`)
	same(t, "the settings show the key", strings.Contains(a.get("/_sim/mvpds/Tiny/broker").has(200, "BEGIN CERTIFICATE").body, "PRIVATE"), false)

	for _, hash := range []string{"sha1", "sha256"} {
		succeed(t, a.mvpd.UpdateBroker(t.Context(), func(b *scenarios.Broker) {
			b.Applications[0].Encrypt, b.Applications[0].Padding = []string{"householdID", "maxRating"}, scenarios.Padding("oaep-"+hash)
		}))
		options := "-pkeyopt rsa_padding_mode:oaep -pkeyopt rsa_oaep_md:" + hash
		same(t, hash, decrypt("householdID", options)+decrypt("maxRating", options), `h-1{"VCHIP":"TV-14"}`)
		same(t, "zip, which is not listed", decrypt("zip", options), `["02134"]`)
	}
	a.call("PATCH", "/_sim/mvpds/Tiny/subscribers/alice", `{"household": "`+strings.Repeat("h", 200)+`"}`).has(200)
	a.login("alice").get("profiles").has(500, "invalid_configuration_user_metadata_certificate").hints("200 bytes of householdID")
}

func TestWithNoCertificateTheZipIsLeftOutUnlessItIsAskedForPlain(t *testing.T) {
	t.Parallel()
	a := start(t, tiny).login("alice")
	shown := a.get("profiles").has(200, "householdID").hints("broker.plain_zip")
	same(t, "the zip is shown", strings.Contains(shown.body, "zip"), false)
	a.patch(`{"plain_zip": true}`)
	a.get("profiles").has(200, `"zip":{"value":["02134"],"state":"plain"}`)
}

func TestEncryptingWithNoCertificate(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"broker: {applications: [{service_provider: Demo, encrypt: [zip]}]}").login("alice")
	a.get("profiles").has(500, "invalid_configuration_user_metadata_certificate", `"action":"configuration"`)
	a.authorize("News", "permit")
}

func TestBadApplicationsAreRefused(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	for application, mistake := range map[string]string{
		`{"service_provider": "a", "certificate_file": "a.pem"}`:         "can name no file",
		`{"service_provider": "a", "certificate": "nonsense"}`:           "X.509",
		`{"service_provider": "a", "client_id": "x"}`:                    "go together",
		`{"service_provider": "a", "domains": ["https://example.com"]}`:  "is not a domain",
		`{"service_provider": "a", "platform_login_ttl": {"ios": "0s"}}`: "more than 0",
		`{"service_provider": "a"}, {"service_provider": "A"}`:           "given twice",
		`{"service_provider": "a b"}`:                                    "no space",
	} {
		a.call("PATCH", "/_sim/mvpds/Tiny/broker", `{"applications": [`+application+`]}`).has(422, mistake)
	}
}

func TestARevokedFixedClientIsNotToldToRegister(t *testing.T) {
	t.Parallel()
	a := start(t, aliased+"  any_client: true\n  applications: [{service_provider: Demo, client_id: listed, client_secret: s}]")
	for _, id := range []client.AppClientID{"listed", "unlisted"} {
		form := "grant_type=client_credentials&client_secret=s&client_id=" + string(id)
		token := decode[struct {
			Token string `json:"access_token"`
		}](a.call("POST", "/o/client/token", form).has(201)).Token
		must(a.control.RevokeClients(t.Context(), client.Selection{Client: id}))(t)
		a.call("POST", "/o/client/token", form).has(400).hints("/_sim/reset")
		a.with("Authorization", "Bearer "+token).get("profiles").has(401).hints("/_sim/reset")
		succeed(t, a.control.Reset(t.Context()))
		a.call("POST", "/o/client/token", form).has(201)
	}
}
