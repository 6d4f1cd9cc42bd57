package main

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"log"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestCheckPDPOverMutualTLS(t *testing.T) {
	t.Parallel()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	dir := t.TempDir()
	save := func(name string, content []byte) string {
		must(os.WriteFile(filepath.Join(dir, name), content, 0o600))
		return filepath.Join(dir, name)
	}
	sim := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, KeysDir: sharedKeys(t)})
	signing, err := sim.Client.Certificate(t.Context())
	must(err)
	behind, err := url.Parse(sim.URL)
	must(err)
	front := httptest.NewUnstartedServer(httputil.NewSingleHostReverseProxy(behind))
	front.TLS, front.Config.ErrorLog = &tls.Config{ClientAuth: tls.RequireAnyClientCert}, log.New(io.Discard, "", 0)
	front.StartTLS()
	defer front.Close()
	// The server's own pair will do for a client.
	key, err := x509.MarshalPKCS8PrivateKey(front.TLS.Certificates[0].PrivateKey)
	must(err)
	keyFile := save("key.pem", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
	certFile := save("tls.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: front.Certificate().Raw}))

	keys := sharedKeys(t)
	run := func(more ...string) (string, error) {
		args := []string{"check", "pdp", "minimal", "--url", front.URL + "/xacml", "--form", "soap", "--keys", keys, "--timeout", patience.String(), "--only", "signature", "--ca-cert", certFile}
		output, err := exec.CommandContext(t.Context(), "mvpdsim", append(args, more...)...).CombinedOutput()
		return string(output), err
	}
	if output, err := run("--client-cert", certFile, "--client-key", keyFile, "--cert", save("signing.pem", signing)); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
	if output, err := run("--client-cert", certFile, "--client-key", keyFile, "--cert", certFile); err == nil || !strings.Contains(output, "another key") {
		t.Errorf("with the wrong --cert: %v\n%s", err, output)
	}
	if output, err := run("--cert", certFile); err == nil || !strings.Contains(output, "give --client-cert") {
		t.Errorf("with no client certificate: %v\n%s", err, output)
	}
}
