package container_test

import (
	"bytes"
	"crypto/rand"
	"encoding/base64"
	"io"
	"log"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	// These tests use a local engine and publish on loopback, also where they run in a container themselves.
	if err := os.Setenv("TESTCONTAINERS_HOST_OVERRIDE", "127.0.0.1"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

// image returns the image under test, and skips without one.
func image(t *testing.T) string {
	t.Helper()
	name := os.Getenv("MVPDSIM_IMAGE")
	if name == "" {
		t.Skip("set MVPDSIM_IMAGE to an image built from the Dockerfile")
	}
	if output, err := exec.Command("docker", "version").CombinedOutput(); err != nil {
		t.Skipf("no Docker engine: %v\n%s", err, output)
	}
	return name
}

func uniqueName() string { return "mvpdsim-test-" + strings.ToLower(rand.Text()[:10]) }

// output runs a command that must succeed.
func output(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	var stderr bytes.Buffer
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, stdout, &stderr)
	}
	return strings.TrimSpace(string(stdout))
}

func docker(t *testing.T, args ...string) string {
	t.Helper()
	return output(t, exec.Command("docker", args...))
}

// whenHealthy waits for the health check to pass, and returns the container's base URL.
func whenHealthy(t *testing.T, id string) string {
	t.Helper()
	eventually(t, "a healthy container", func() bool {
		state := docker(t, "inspect", "--format", "{{.State.Status}} {{.State.Health.Status}}", id)
		if !strings.HasPrefix(state, "running") {
			logs, _ := exec.Command("docker", "logs", id).CombinedOutput()
			t.Fatalf("the container is %s:\n%s", state, logs)
		}
		return state == "running healthy"
	})
	return "http://" + docker(t, "port", id, "8080/tcp")
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(250 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func get(t *testing.T, address string) (*http.Response, string) {
	t.Helper()
	response, err := http.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response, string(body)
}

// reason asks the PDP under base, and returns the reason of its decision.
func reason(t *testing.T, base, subscriber, resource string) string {
	t.Helper()
	query := url.Values{"uuID": {subscriber}, "mrss": {base64.StdEncoding.EncodeToString([]byte(resource))}}
	response, body := get(t, base+"/authz?"+query.Encode())
	if response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s\n%s", base, response.Status, body)
	}
	return response.Header.Get("Mvpdsim-Reason")
}

func wantReason(t *testing.T, base, subscriber, resource, want string) {
	t.Helper()
	if got := reason(t, base, subscriber, resource); got != want {
		t.Errorf("%s asks %s for %s: got %q, want %q", subscriber, base, resource, got, want)
	}
}

func write(t *testing.T, path, text string, mode os.FileMode) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), mode); err != nil {
		t.Fatal(err)
	}
	return path
}

// scenario is a provider with one channel and one subscriber, who has it.
func scenario(mvpd, subscriber string) string {
	return "version: 1\nmvpd: {id: " + mvpd + "}\nchannels: {NewsNow: {}}\n" +
		"subscribers: [{id: " + subscriber + ", channels: [NewsNow]}]\n"
}
