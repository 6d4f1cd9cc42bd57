package container_test

import (
	"archive/tar"
	"bytes"
	"crypto/x509"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// start runs the image as tightly as the docs say it can be run, and returns the container's name and URL.
func start(t *testing.T, flags []string, args ...string) (name, url string) {
	t.Helper()
	name = uniqueName()
	run := []string{"run", "--detach", "--name", name, "--publish", "127.0.0.1::8080",
		"--read-only", "--cap-drop", "ALL", "--security-opt", "no-new-privileges"}
	run = slices.Concat(run, flags, []string{image(t)}, args)
	t.Cleanup(func() { _ = exec.Command("docker", "rm", "--force", name).Run() })
	docker(t, run...)
	return name, whenHealthy(t, name)
}

func TestImageIsUnder30MB(t *testing.T) {
	size, err := strconv.Atoi(docker(t, "image", "inspect", "--format", "{{.Size}}", image(t)))
	if err != nil || size >= 30_000_000 {
		t.Errorf("the image has %d bytes (%v)", size, err)
	}
}

func TestImageServesDefaultAsNonRootAndStopsCleanly(t *testing.T) {
	t.Parallel()
	name, url := start(t, nil)
	wantReason(t, url, "alice", "Cinema", "entitled")
	wantReason(t, url, "bob", "Cinema", "not-subscribed")
	if user := docker(t, "inspect", "--format", "{{.Config.User}}", name); user != "65532:65532" {
		t.Errorf("it runs as %q", user)
	}

	archive := tar.NewReader(strings.NewReader(docker(t, "cp", name+":/etc/ssl/certs/ca-certificates.crt", "-")))
	if _, err := archive.Next(); err != nil {
		t.Fatal(err)
	}
	if bundle, err := io.ReadAll(archive); err != nil || !x509.NewCertPool().AppendCertsFromPEM(bundle) {
		t.Errorf("the CA bundle has no certificate (%v)", err)
	}

	docker(t, "stop", "--time", "60", name)
	if status := docker(t, "inspect", "--format", "{{.State.ExitCode}}", name); status != "0" {
		t.Errorf("docker stop ended it with status %s", status)
	}
}

func TestImageServesAMountedFileAndItsEdits(t *testing.T) {
	t.Parallel()
	file := write(t, filepath.Join(t.TempDir(), "my.yaml"), scenario("Mounted", "zoe"), 0o644)
	_, url := start(t, []string{"--volume", file + ":/scenario.yaml:ro"}, "/scenario.yaml")
	wantReason(t, url, "zoe", "NewsNow", "entitled")
	wantReason(t, url, "yusuf", "NewsNow", "unknown-subscriber")

	write(t, file, scenario("Mounted", "yusuf"), 0o644)
	eventually(t, "the edit", func() bool { return reason(t, url, "yusuf", "NewsNow") == "entitled" })
}

func TestImageServesAFileThatAnEditorReplacedInAMountedFolder(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(t.TempDir(), "scenarios")
	file := write(t, filepath.Join(folder, "my.yaml"), scenario("Mounted", "zoe"), 0o644)
	_, url := start(t, []string{"--volume", folder + ":/scenarios:ro"}, "serve", "/scenarios")
	wantReason(t, url, "zoe", "NewsNow", "entitled")

	if err := os.Rename(write(t, file+"~", scenario("Mounted", "yusuf"), 0o644), file); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the edit", func() bool { return reason(t, url, "yusuf", "NewsNow") == "entitled" })
}

func TestImageValidates(t *testing.T) {
	t.Parallel()
	validate := func(text string) ([]byte, error) {
		file := write(t, filepath.Join(t.TempDir(), "my.yaml"), text, 0o644)
		return exec.Command("docker", "run", "--rm", "--volume", file+":/my.yaml:ro", image(t), "validate", "/my.yaml").CombinedOutput()
	}
	if said, err := validate(scenario("Good", "zoe")); err != nil {
		t.Errorf("a good scenario: %v\n%s", err, said)
	}
	said, err := validate(scenario("Bad", "zoe") + "packges: {}\n")
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 || !bytes.Contains(said, []byte("/my.yaml:5:1: ")) {
		t.Errorf("a bad scenario: %v\n%s", err, said)
	}
}

func TestImageKeepsKeysInAVolume(t *testing.T) {
	t.Parallel()
	image(t)
	volume := docker(t, "volume", "create", uniqueName())
	t.Cleanup(func() { docker(t, "volume", "rm", volume) })
	certificate := func() string {
		_, url := start(t, []string{"--volume", volume + ":/keys", "--env", "MVPDSIM_KEYS=/keys"})
		_, pem := get(t, url+"/_sim/certificate.pem")
		return pem
	}
	if first, second := certificate(), certificate(); first != second || !strings.Contains(first, "BEGIN CERTIFICATE") {
		t.Errorf("two containers on one volume sign with\n%s\nand\n%s", first, second)
	}
}

func TestImageIsHealthyOverTLS(t *testing.T) {
	t.Parallel()
	_, url := start(t, []string{"--env", "MVPDSIM_TLS=true"})
	if _, body := get(t, url+"/healthz"); !strings.Contains(body, "HTTPS") {
		t.Errorf("plain HTTP was answered with %q", body)
	}
}
