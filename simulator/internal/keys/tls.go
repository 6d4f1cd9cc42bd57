package keys

import (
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
	"os"
	"slices"
	"strings"
	"time"
)

const (
	tlsCommonName = "mvpdsim TLS (tests only)"
	// tlsLifetime stays under the 825 days past which Apple's systems refuse a server's certificate.
	tlsLifetime = 820 * 24 * time.Hour
)

// TLS returns a self-signed certificate for localhost, 127.0.0.1, ::1 and hosts, which clients can
// use as their trust anchor. It stays the same until it expires or lacks one of the hosts.
func (s *Store) TLS(hosts []string) (tls.Certificate, error) {
	names, err := hostNames(hosts)
	if err != nil {
		return tls.Certificate{}, err
	}
	s.tlsMu.Lock()
	defer s.tlsMu.Unlock()
	// A second round is needed when another process saves a certificate for other hosts first.
	for {
		kept, err := s.keptTLS()
		if errors.Is(err, fs.ErrNotExist) {
			if err := s.makeTLS(names, placeIfAbsent); err != nil {
				return tls.Certificate{}, err
			}
			kept, err = s.keptTLS()
		}
		if err != nil {
			return tls.Certificate{}, err
		}
		lack := shortcoming(kept.Leaf, names)
		if lack == nil {
			return kept, nil
		}
		if kept.Leaf.Subject.CommonName != tlsCommonName {
			return tls.Certificate{}, unusable(s.path(tlsFile), lack)
		}
		// The earlier names stay, so that processes with different hosts can share a folder.
		if err := s.makeTLS(slices.Concat(names, namesOf(kept.Leaf)), os.Rename); err != nil {
			return tls.Certificate{}, fmt.Errorf("%w: %w", lack, err)
		}
	}
}

func (s *Store) keptTLS() (tls.Certificate, error) {
	switch {
	case s.dir != "":
		return readKeyFile(s.path(tlsFile))
	case s.tlsPEM == nil:
		return tls.Certificate{}, fs.ErrNotExist
	default:
		return decode(s.tlsPEM)
	}
}

func (s *Store) makeTLS(names []string, place func(draft, path string) error) error {
	text, err := newTLS(names, time.Now())
	if err != nil {
		return err
	}
	if s.dir == "" {
		s.tlsPEM = text
		return nil
	}
	return save(s.path(tlsFile), text, place)
}

func newTLS(names []string, now time.Time) ([]byte, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, fmt.Errorf("making a TLS key: %w", err)
	}
	// Not a CA, so trusting it trusts no other site. It has no key usage, since some OpenSSL versions
	// do not see a certificate as self-signed when its key usage leaves out certificate signing.
	template := &x509.Certificate{
		Subject:               pkix.Name{Organization: []string{organization}, CommonName: tlsCommonName},
		NotBefore:             now.Add(-backdating),
		NotAfter:              now.Add(tlsLifetime),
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
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, fmt.Errorf("making a TLS certificate: %w", err)
	}
	return encode(key, der)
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
