package keys

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"
)

const (
	tlsCommonName = "mvpdsim TLS (tests only)"
	// tlsLifetime stays under the 825 days past which Apple's systems refuse a server's certificate.
	tlsLifetime = 820 * 24 * time.Hour
)

// TLS returns a certificate for localhost, 127.0.0.1, ::1 and hosts, with the store's CA last in its
// chain. It stays the same until it expires or lacks one of the hosts. The user's own is never replaced.
func (s *Store) TLS(hosts []string) (tls.Certificate, error) {
	names, err := hostNames(hosts)
	if err != nil {
		return tls.Certificate{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	// Under the lock, processes that share the folder take what the first of them made.
	unlock := s.lock(tlsFile)
	defer unlock()
	kept, err := s.readOrNewKey(tlsFile)
	if err != nil {
		return kept, err
	}
	if kept.Leaf == nil {
		return s.makeTLS(kept.PrivateKey, names, time.Now())
	}
	lack, usersOwn := shortcoming(kept.Leaf, names), kept.Leaf.Subject.CommonName != tlsCommonName
	switch {
	case lack == nil && (usersOwn || hasAuthority(kept)):
		return kept, nil
	case usersOwn:
		return tls.Certificate{}, s.unusable(tlsFile, lack)
	}
	renewed, err := s.renewTLS(kept, names)
	switch {
	case err == nil:
		return renewed, nil
	case lack == nil:
		return kept, nil // a folder that cannot be written still serves, with no CA
	}
	return tls.Certificate{}, fmt.Errorf("%w: %w", lack, err)
}

// hasAuthority is false for the self-signed certificate that earlier versions made.
func hasAuthority(made tls.Certificate) bool { return len(made.Certificate) > 1 }

// renewTLS keeps the key, which clients may have pinned, and the earlier names, so that processes
// with different hosts can share a folder.
func (s *Store) renewTLS(old tls.Certificate, names []string) (tls.Certificate, error) {
	if !hasAuthority(old) {
		if _, err := s.write(selfSignedFile, old.PrivateKey, old.Leaf.Raw); err != nil {
			return tls.Certificate{}, err
		}
	}
	return s.makeTLS(old.PrivateKey, slices.Concat(names, namesOf(old.Leaf)), time.Now())
}

// readOrNewKey gives a new key, with no Leaf, in place of a file that is not there.
func (s *Store) readOrNewKey(file string) (tls.Certificate, error) {
	kept, err := s.read(file)
	if errors.Is(err, fs.ErrNotExist) {
		kept.PrivateKey, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	}
	return kept, err
}

func (s *Store) makeTLS(key crypto.PrivateKey, names []string, now time.Time) (tls.Certificate, error) {
	template := &x509.Certificate{
		Subject:               pkix.Name{Organization: []string{organization}, CommonName: tlsCommonName},
		NotBefore:             now.Add(-backdating),
		NotAfter:              now.Add(tlsLifetime),
		KeyUsage:              x509.KeyUsageDigitalSignature,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
	}
	names = slices.Concat(names, []string{"localhost", "127.0.0.1", "::1"})
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if ip := net.ParseIP(name); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, name)
		}
	}
	authority, err := s.authorityFor(template)
	if err != nil {
		return tls.Certificate{}, err
	}
	leaf, err := issue(template, authority.Leaf, key, authority.PrivateKey)
	if err != nil {
		return tls.Certificate{}, err
	}
	return s.write(tlsFile, key, leaf.Raw, authority.Leaf.Raw)
}

func shortcoming(certificate *x509.Certificate, names []string) error {
	if time.Now().After(certificate.NotAfter) {
		return fmt.Errorf("the TLS certificate expired on %s", certificate.NotAfter.Format(time.DateOnly))
	}
	listed := namesOf(certificate)
	for _, name := range names {
		if !slices.Contains(listed, name) && certificate.VerifyHostname(name) != nil {
			return fmt.Errorf("the TLS certificate does not cover %s", name)
		}
	}
	return nil
}

func namesOf(certificate *x509.Certificate) []string {
	names := slices.Clone(certificate.DNSNames)
	for _, ip := range certificate.IPAddresses {
		names = append(names, ip.String())
	}
	return names
}

// hostNames spells hosts as a certificate does: in lower case, with no port, brackets or final dot.
func hostNames(hosts []string) ([]string, error) {
	var names []string
	for _, host := range hosts {
		name := strings.ToLower(strings.TrimSpace(host))
		if name == "" {
			continue
		}
		if bare, port, err := net.SplitHostPort(name); err == nil && strings.Trim(port, "0123456789") == "" {
			name = bare
		}
		name = strings.TrimSuffix(name, ".")
		if address, err := netip.ParseAddr(strings.Trim(name, "[]")); err == nil {
			name = address.Unmap().WithZone("").String()
		} else if slices.ContainsFunc(strings.Split(strings.TrimPrefix(name, "*."), "."), badLabel) {
			return nil, fmt.Errorf("TLS host %q is neither an IP address nor an ASCII host name such as mvpd.example.com", host)
		}
		names = append(names, name)
	}
	return names, nil
}

func badLabel(label string) bool {
	return label == "" || strings.Trim(label, "abcdefghijklmnopqrstuvwxyz0123456789-_") != ""
}
