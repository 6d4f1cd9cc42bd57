package container_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// up starts an example on free ports, and returns a function that runs further compose commands on it.
func up(t *testing.T, example string) (compose func(args ...string) string) {
	t.Helper()
	image(t)
	tool := []string{"docker", "compose"}
	if exec.Command("docker", "compose", "version").Run() != nil {
		if _, err := exec.LookPath("docker-compose"); err != nil {
			t.Skip("neither docker compose nor docker-compose is installed")
		}
		tool = []string{"docker-compose"}
	}
	project := []string{"--project-name", uniqueName(), "--file", filepath.Join("compose", example, "compose.yaml")}
	compose = func(args ...string) string {
		t.Helper()
		command := exec.Command(tool[0], slices.Concat(tool[1:], project, args)...)
		command.Env = append(os.Environ(), "MVPDSIM_PORT=0", "MVPDSIM_MVPD_PORT=0", "MVPDSIM_HOST=sim.example.com", "MVPDSIM_ADMIN_TOKEN=sesame", "MVPDSIM_ADDRESS=127.0.0.1")
		return output(t, command)
	}
	t.Cleanup(func() { compose("down", "--volumes") })
	compose("up", "--detach")
	return compose
}

func TestComposeMVPD(t *testing.T) {
	t.Parallel()
	compose := up(t, "mvpd")
	mvpd := whenHealthy(t, compose("ps", "--quiet", "mvpd")) + "/mvpd/ComposeCable"
	wantReason(t, mvpd, "alice", "Cinema", "entitled")
	wantReason(t, mvpd, "bob", "Cinema", "not-subscribed")
}

func TestComposeSharedNeedsItsTokenAndKeepsItsCA(t *testing.T) {
	t.Parallel()
	compose := up(t, "shared")
	connect := func(config *tls.Config, token string) *client.Client {
		base := strings.Replace(whenHealthy(t, compose("ps", "--quiet", "mvpdsim")), "http", "https", 1)
		return client.New(base, client.WithAdminToken(token), client.WithHTTPClient(&http.Client{Transport: &http.Transport{TLSClientConfig: config}}))
	}
	authority, err := connect(&tls.Config{InsecureSkipVerify: true}, "").TLSAuthority(t.Context())
	trusting := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "sim.example.com"}
	if err != nil || !trusting.RootCAs.AppendCertsFromPEM(authority) {
		t.Fatalf("got %q, %v", authority, err)
	}
	compose("up", "--detach", "--force-recreate")
	if _, err := connect(trusting, "").MVPDs(t.Context()); err == nil || !strings.Contains(err.Error(), "401") {
		t.Errorf("without the token: %v", err)
	}
	if _, err := connect(trusting, "sesame").MVPDs(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestComposeBrokerOutlivesItsMVPD(t *testing.T) {
	t.Parallel()
	compose := up(t, "broker")
	mvpd := compose("ps", "--quiet", "mvpd")
	app := logIn(t, whenHealthy(t, compose("ps", "--quiet", "broker")))
	wantAsked := func(resource string) {
		t.Helper()
		journal, err := client.New(whenHealthy(t, mvpd)).Journal(t.Context(), client.Filter{Subscriber: "alice", Resource: resource})
		if err != nil || len(journal.Entries) == 0 {
			t.Errorf("the MVPD's container was not asked for %s (%v)", resource, err)
		}
	}

	if got := app.authorize("NewsNow"); !got.Authorized {
		t.Fatalf("with the MVPD up: %+v", got)
	}
	wantAsked("NewsNow")

	compose("stop", "mvpd")
	if got := app.authorize("Cinema"); got.Authorized || got.Error.Action != "retry" {
		t.Errorf("with the MVPD stopped: %+v, want the action retry", got)
	}
	if got := app.authorize("NewsNow"); !got.Authorized {
		t.Errorf("the cached permit, with the MVPD stopped: %+v", got)
	}

	compose("start", "mvpd")
	whenHealthy(t, mvpd)
	if got := app.authorize("Cinema"); !got.Authorized {
		t.Errorf("with the MVPD started again: %+v", got)
	}
	wantAsked("Cinema")
}

const device = "living-room"

// app is a programmer's app on which alice is logged in.
type app struct {
	t           *testing.T
	broker      string
	accessToken string
}

type decision struct {
	Authorized bool
	Error      struct{ Action, Code, Details string }
}

func logIn(t *testing.T, broker string) *app {
	t.Helper()
	a := &app{t: t, broker: broker}
	registered := post[struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
	}](a, "/o/client/register", "application/json", `{"software_statement": "any"}`)
	form := url.Values{"grant_type": {"client_credentials"}, "client_id": {registered.ID}, "client_secret": {registered.Secret}}
	a.accessToken = post[struct {
		Token string `json:"access_token"`
	}](a, "/o/client/token", "application/x-www-form-urlencoded", form.Encode()).Token

	login := client.LoginRequest{Subscriber: "alice", ServiceProvider: "Acme", Device: device}
	if _, err := client.New(broker).MVPD("ComposeCable").Login(t.Context(), login); err != nil {
		t.Fatal(err)
	}
	return a
}

func (a *app) authorize(resource string) decision {
	a.t.Helper()
	answer := post[struct{ Decisions []decision }](a, "/api/v2/Acme/decisions/authorize/ComposeCable", "application/json", `{"resources": ["`+resource+`"]}`)
	if len(answer.Decisions) != 1 {
		a.t.Fatalf("%s got %+v", resource, answer)
	}
	return answer.Decisions[0]
}

func post[Answer any](a *app, path, contentType, body string) (answer Answer) {
	a.t.Helper()
	request, err := http.NewRequestWithContext(a.t.Context(), http.MethodPost, a.broker+path, strings.NewReader(body))
	if err != nil {
		a.t.Fatal(err)
	}
	request.Header.Set("Content-Type", contentType)
	if a.accessToken != "" {
		request.Header.Set("Authorization", "Bearer "+a.accessToken)
		request.Header.Set("AP-Device-Identifier", "fingerprint "+base64.StdEncoding.EncodeToString([]byte(device)))
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		a.t.Fatal(err)
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&answer); err != nil || response.StatusCode >= http.StatusMultipleChoices {
		a.t.Fatalf("%s: %s (%v)", path, response.Status, err)
	}
	return answer
}
