package keys

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func newTLSKey() *ecdsa.PrivateKey { return must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)) }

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
	dir = t.TempDir()
	must(must(Open(dir)).makeTLS(newTLSKey(), nil, time.Now().AddDate(-3, 0, 0)))
	authority := must(must(Open(dir)).read(authorityFile)).Leaf
	if expiry := leaf().NotAfter; expiry.Before(time.Now()) {
		t.Errorf("served a certificate that expired on %v", expiry)
	}
	if err := verify(leaf(), authority, "localhost"); err != nil {
		t.Errorf("a renewal needs a new ca.pem: %v", err)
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

func verify(leaf, authority *x509.Certificate, host string) error {
	roots := x509.NewCertPool()
	roots.AddCert(authority)
	_, err := leaf.Verify(x509.VerifyOptions{Roots: roots, DNSName: host})
	return err
}

func authorityOf(certificate tls.Certificate) *x509.Certificate {
	return must(x509.ParseCertificate(certificate.Certificate[1]))
}

func TestTheAuthorityVouchesOnlyForTheServedHosts(t *testing.T) {
	store := must(Open(""))
	served := must(store.TLS([]string{"sim.example.com", "*.tv.example.org", "my_mvpd", "192.0.2.7"}))
	authority := must(store.read(authorityFile))
	for host, permitted := range map[string]bool{
		"sim.example.com": true, "a.tv.example.org": true, "my_mvpd": true, "localhost": true, "192.0.2.7": true, "::1": true,
		"example.com": false, "bank.example.com": false, "192.0.2.8": false, "2001:db8::1": false,
	} {
		template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), DNSNames: []string{host}}
		if ip := net.ParseIP(host); ip != nil {
			template.DNSNames, template.IPAddresses = nil, []net.IP{ip}
		}
		der := must(x509.CreateCertificate(rand.Reader, template, authority.Leaf, served.Leaf.PublicKey, authority.PrivateKey))
		for _, leaf := range []*x509.Certificate{must(x509.ParseCertificate(der)), served.Leaf} {
			if err := verify(leaf, authorityOf(served), host); (err == nil) != permitted {
				t.Errorf("%s: %v", host, err)
			}
		}
	}
	if days := served.Leaf.NotAfter.Sub(served.Leaf.NotBefore).Hours() / 24; days > 825 {
		t.Errorf("Apple's systems refuse a certificate that lasts %.0f days", days)
	}
}

func TestTheAuthorityForMoreHostsAlsoVouchesForARunningProcess(t *testing.T) {
	dir := t.TempDir()
	running := must(must(Open(dir)).TLS([]string{"old.example.com"}))
	later := must(must(Open(dir)).TLS([]string{"new.example.com"}))
	for host, leaf := range map[string]*x509.Certificate{"old.example.com": running.Leaf, "new.example.com": later.Leaf} {
		if err := verify(leaf, authorityOf(later), host); err != nil {
			t.Errorf("%s: %v", host, err)
		}
	}
}

// saveSelfSigned writes tls.pem as the versions without a CA did.
func saveSelfSigned(t *testing.T, dir string) tls.Certificate {
	key := newTLSKey()
	template := &x509.Certificate{Subject: pkix.Name{CommonName: tlsCommonName}, NotAfter: time.Now().Add(time.Hour), DNSNames: []string{"old.example.com"}}
	text := must(encode(key, must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))))
	write(t, filepath.Join(dir, tlsFile), text)
	return must(decode(text))
}

func TestASelfSignedCertificateGetsAnAuthorityAndIsKept(t *testing.T) {
	for _, hosts := range [][]string{nil, {"new.example.com"}} {
		dir := t.TempDir()
		old := saveSelfSigned(t, dir)
		text := must(os.ReadFile(filepath.Join(dir, tlsFile)))
		served := must(must(Open(dir)).TLS(hosts))
		if len(served.Certificate) != 2 || !authorityOf(served).IsCA {
			t.Fatalf("with the hosts %v, the chain has no CA", hosts)
		}
		if err := verify(served.Leaf, authorityOf(served), "old.example.com"); err != nil {
			t.Error(err)
		}
		if !bytes.Equal(served.Leaf.RawSubjectPublicKeyInfo, old.Leaf.RawSubjectPublicKeyInfo) {
			t.Error("the key, which clients may have pinned, has changed")
		}
		if !must(must(Open(dir)).TLS(hosts)).Leaf.Equal(served.Leaf) {
			t.Error("the next start serves yet another certificate")
		}
		must(must(Open(dir)).TLS([]string{"later.example.com"}))
		if !bytes.Equal(must(os.ReadFile(filepath.Join(dir, selfSignedFile))), text) {
			t.Error("the old file is lost")
		}
	}
}
