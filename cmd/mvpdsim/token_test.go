package main

import (
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// mediaToken gets alice's token for NewsNow as an app would, but for the login.
func mediaToken(t *testing.T, control *client.Client) string {
	t.Helper()
	if _, err := control.MVPD("MiniCable").Login(t.Context(), client.LoginRequest{Subscriber: "alice", ServiceProvider: "app", Device: "tv"}); err != nil {
		t.Fatal(err)
	}
	var got struct {
		ID        string `json:"client_id"`
		Secret    string `json:"client_secret"`
		Access    string `json:"access_token"`
		Decisions []struct {
			Token struct{ SerializedToken string }
			Error json.RawMessage
		}
	}
	post := func(path, contentType, body string) {
		call, _ := http.NewRequest(http.MethodPost, control.URL()+path, strings.NewReader(body))
		call.Header.Set("Content-Type", contentType)
		call.Header.Set("AP-Device-Identifier", "fingerprint "+base64.StdEncoding.EncodeToString([]byte("tv")))
		if got.Access != "" {
			call.Header.Set("Authorization", "Bearer "+got.Access)
		}
		response, err := http.DefaultClient.Do(call)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		if err := json.NewDecoder(response.Body).Decode(&got); err != nil || response.StatusCode >= http.StatusMultipleChoices {
			t.Fatalf("%s: %s, %v", path, response.Status, err)
		}
	}
	post("/o/client/register", "application/json", `{"software_statement": "app"}`)
	post("/o/client/token", "application/x-www-form-urlencoded",
		url.Values{"client_id": {got.ID}, "client_secret": {got.Secret}, "grant_type": {"client_credentials"}}.Encode())
	post("/api/v2/app/decisions/authorize/MiniCable", "application/json", `{"resources": ["NewsNow"]}`)
	if len(got.Decisions) != 1 || got.Decisions[0].Error != nil {
		t.Fatalf("no permit: %s", got.Decisions)
	}
	return got.Decisions[0].Token.SerializedToken
}

func TestTokenVerify(t *testing.T) {
	t.Parallel()
	keys := sharedKeys(t)
	s, stranger := startServer(t, "minimal", "--keys", keys, "--admin-token", "secret"), startServer(t, "minimal")
	control := client.New(s.url, client.WithAdminToken("secret"))
	token := mediaToken(t, control)
	certificate, err := control.Certificate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	certFile := writeFile(t, filepath.Join(t.TempDir(), "certificate.pem"), string(certificate))
	verify := func(status int, want string, args ...string) {
		t.Helper()
		cmd := exec.Command("mvpdsim", append([]string{"token", "verify"}, args...)...)
		cmd.Stdin, cmd.Env = strings.NewReader(token+"\r\n"), append(os.Environ(), "MVPDSIM_ADMIN_TOKEN=secret", "MVPDSIM_URL="+s.url)
		output, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != status || !regexp.MustCompile(want).Match(output) {
			t.Errorf("%.40q: %v, want %d and %s\n%s", args, cmd.ProcessState, status, want, output)
		}
	}
	verify(0, `^VALID_TOKEN\nresource: +NewsNow\n`, token, "--resource", "NewsNow")
	verify(0, `^VALID_TOKEN\nreused: +yes`)
	verify(0, `"status": "VALID_TOKEN"`, "-", "--json")
	verify(1, `^INVALID_RESOURCE_ID\n`, "--resource", "Cinema")
	verify(1, `^INVALID_TOKEN_FORMAT\n$`, "junk")
	verify(1, `^INVALID_SIGNATURE\n$`, "--url", stranger.url)
	// A playback server has no admin token, so verifying asks for none.
	verify(0, `^VALID_TOKEN\n`, "--admin-token", "wrong")

	if err := control.AdvanceClock(t.Context(), time.Hour); err != nil {
		t.Fatal(err)
	}
	verify(1, `^TOKEN_EXPIRED\n`)

	s.kill()
	verify(1, `connection refused`)
	verify(0, `^VALID_TOKEN\n`, "--keys", keys)
	verify(0, `^VALID_TOKEN\n`, "--cert", certFile)
	verify(1, `^INVALID_RESOURCE_ID\n`, "--cert", certFile, "--resource", "Cinema")
	verify(1, `no simulator has signed anything`, "--keys", t.TempDir())
	verify(1, `token_test.go: there is no PEM certificate`, "--cert", "token_test.go")
	verify(2, `cert`, "--cert", certFile, "--keys", keys)
}
