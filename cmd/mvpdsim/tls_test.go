package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// trusting returns a client that would speak HTTP/2, and trusts only this certificate.
func trusting(t *testing.T, certificate, name string) *http.Client {
	t.Helper()
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM([]byte(certificate)) {
		t.Fatalf("no certificate in %q", certificate)
	}
	return &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots, ServerName: name}, ForceAttemptHTTP2: true}}
}

func (s *server) download(t *testing.T, path string) string {
	t.Helper()
	anyone := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}}
	defer anyone.CloseIdleConnections()
	got := request(t, anyone, s.url+path, "")
	if got.status != http.StatusOK {
		t.Fatalf("%s: %v", path, got)
	}
	return got.body
}

func TestSelfMadeCertificate(t *testing.T) {
	t.Parallel()
	s := startServer(t, "minimal", "--tls", "--tls-host", "sim.example.com", "--admin-token", "sesame")
	certificate := s.download(t, "/_sim/ca.pem")
	if chain := s.download(t, "/_sim/tls.pem"); chain == certificate || !strings.HasSuffix(chain, certificate) {
		t.Errorf("the chain is not a leaf and its CA:\n%s", chain)
	}
	for name, valid := range map[string]bool{"127.0.0.1": true, "localhost": true, "sim.example.com": true, "other.example.com": false} {
		response, err := trusting(t, certificate, name).Get(authzURL(s.url, "alice", "NewsNow"))
		if (err == nil) != valid {
			t.Fatalf("%s: %v", name, err)
		}
		if valid {
			response.Body.Close()
			if reason := response.Header.Get("Mvpdsim-Reason"); response.Proto != "HTTP/1.1" || reason != "entitled" {
				t.Errorf("%s: %s, %s", name, response.Proto, reason)
			}
		}
	}
}

func TestGivenCertificate(t *testing.T) {
	t.Parallel()
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	dir, certificate := t.TempDir(), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}))
	certFile := writeFile(t, filepath.Join(dir, "cert.pem"), "\ufeff"+strings.ReplaceAll(certificate, "\n", "\r\n"))
	keyFile := writeFile(t, filepath.Join(dir, "key.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))

	s := startServer(t, "minimal", "--tls-cert", certFile, "--tls-key", keyFile)
	if got := request(t, trusting(t, certificate, ""), authzURL(s.url, "alice", "NewsNow"), ""); got.reason != "entitled" {
		t.Errorf("got %v", got)
	}
	if got := s.download(t, "/_sim/tls.pem"); got != certificate {
		t.Errorf("/_sim/tls.pem is %s", got)
	}

	if output, err := exec.Command("mvpdsim", "health", "--url", s.url, "--ca-cert", certFile).CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
	stranger := startServer(t, "minimal", "--tls")
	output, err := exec.Command("mvpdsim", "health", "--url", stranger.url, "--ca-cert", certFile).CombinedOutput()
	if err == nil || !strings.Contains(string(output), "unknown authority") {
		t.Errorf("--ca-cert with another certificate: %v: %s", err, output)
	}
}

func TestASelfSignedLeafIsNotHandedOutAsACA(t *testing.T) {
	t.Parallel()
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: "sim"}, NotAfter: time.Now().Add(time.Hour), DNSNames: []string{"localhost"}}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	key, err := x509.MarshalPKCS8PrivateKey(private)
	if err != nil {
		t.Fatal(err)
	}
	certificate := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
	both := writeFile(t, filepath.Join(t.TempDir(), "tls.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))+certificate)
	s := startServer(t, "minimal", "--tls-cert", both, "--tls-key", both)
	if got := request(t, trusting(t, certificate, "localhost"), s.url+"/_sim/ca.pem", ""); got.status != http.StatusNotFound {
		t.Errorf("got %v", got)
	}
}

// clientCertificate is its own CA.
func clientCertificate(t *testing.T) tls.Certificate {
	t.Helper()
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: "broker.example.com"}, NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}
}

func TestTheBackChannelNeedsAClientCertificate(t *testing.T) {
	t.Parallel()
	known := clientCertificate(t)
	ca := writeFile(t, filepath.Join(t.TempDir(), "ca.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: known.Certificate[0]})))
	s := startServer(t, "minimal", "--tls-client-ca", ca)
	with := func(certificates ...tls.Certificate) *http.Client {
		return &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true, Certificates: certificates}}}
	}
	question := authzURL(s.url, "alice", "NewsNow")
	if got := request(t, with(known), question, ""); got.reason != "entitled" {
		t.Errorf("with the certificate: %v", got)
	}
	for _, target := range []string{question, s.url + "/oauth/userinfo"} {
		if got := request(t, with(), target, ""); got.status != http.StatusForbidden || !strings.Contains(got.body, "client certificate") {
			t.Errorf("%s with none: %v", target, got)
		}
	}
	if response, err := with(clientCertificate(t)).Get(question); err == nil {
		response.Body.Close()
		t.Errorf("with another CA's: %s", response.Status)
	}
	s.download(t, "/saml/metadata")
	s.download(t, "/healthz")
	if output, err := exec.Command("mvpdsim", "run", "demo-upgrade", "--url", s.url).CombinedOutput(); err != nil {
		t.Errorf("the simulator's own broker needs no certificate, but: %v: %s", err, output)
	}
}

func TestKeysOutliveARestart(t *testing.T) {
	t.Parallel()
	certificates := func(dir string) (signing, transport string) {
		s := startServer(t, "minimal", "--tls", "--keys", dir)
		defer s.stop(t, syscall.SIGTERM)
		return s.download(t, "/_sim/certificate.pem"), s.download(t, "/_sim/tls.pem")
	}
	dir := filepath.Join(t.TempDir(), "keys")
	signing, transport := certificates(dir)
	if a, b := certificates(dir); a != signing || b != transport {
		t.Error("a certificate changed across the restart")
	}
	if a, b := certificates(t.TempDir()); a == signing || b == transport {
		t.Error("another folder has the same certificate")
	}
}
