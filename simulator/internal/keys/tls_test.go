package keys

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestTLSIsRemadeOnlyWhenItMustBe(t *testing.T) {
	dir := t.TempDir()
	leaf := func(hosts ...string) *x509.Certificate { return must(must(Open(dir)).TLS(hosts)).Leaf }
	hosts := []string{"MVPD.example.com.", "my_mvpd:8443", "[2001:db8::1]", "192.0.2.7", "*.example.org", ""}
	first := leaf(hosts...)
	if !leaf(hosts...).Equal(first) || !leaf().Equal(first) || !leaf("a.example.org").Equal(first) {
		t.Error("remade although it covered the hosts")
	}
	second := leaf("new.example.com")
	for _, host := range []string{"localhost", "127.0.0.1", "::1", "mvpd.example.com", "my_mvpd", "2001:db8::1", "192.0.2.7", "b.example.org", "new.example.com"} {
		if err := second.VerifyHostname(host); err != nil {
			t.Error(err)
		}
	}
	write(t, filepath.Join(dir, tlsFile), must(newTLS(nil, time.Now().AddDate(-3, 0, 0))))
	if expiry := leaf().NotAfter; expiry.Before(time.Now()) {
		t.Errorf("served a certificate that expired on %v", expiry)
	}
}

func TestOwnTLSCertificateIsNeverReplaced(t *testing.T) {
	pair := somePair()
	path, text := filepath.Join(t.TempDir(), tlsFile), must(encode(pair.Key, pair.Certificate.Raw))
	write(t, path, text)
	_, err := must(Open(filepath.Dir(path))).TLS([]string{"mvpd.example.com"})
	if err == nil || !strings.Contains(err.Error(), "does not cover mvpd.example.com") || !bytes.Equal(must(os.ReadFile(path)), text) {
		t.Errorf("got %v, want a refusal and the file as it was", err)
	}
}

func TestBadTLSHosts(t *testing.T) {
	for _, host := range []string{"https://example.com", "a b", "münchen.example.com", "a..b", "*", "a.*.example.com", ":8443"} {
		if _, err := must(Open("")).TLS([]string{host}); err == nil || !strings.Contains(err.Error(), host) {
			t.Errorf("%q gave %v", host, err)
		}
	}
}

// serveTLS answers "trusted" under a new certificate.
func serveTLS(t *testing.T) *httptest.Server {
	certificate := must(must(Open("")).TLS(nil))
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "trusted") }))
	server.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}}
	server.StartTLS()
	t.Cleanup(server.Close)
	return server
}

func TestGoTrustsTheCertificateAsItsOwnAnchor(t *testing.T) {
	server, roots := serveTLS(t), x509.NewCertPool()
	roots.AddCert(server.Certificate())
	if err := must(tls.Dial("tcp", server.Listener.Addr().String(), &tls.Config{RootCAs: roots, ServerName: "localhost"})).Close(); err != nil {
		t.Error(err)
	}
}
