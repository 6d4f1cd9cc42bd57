package keys

import (
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net"
	"slices"
	"strings"
)

// authorityFor returns a CA that may sign the leaf. Name constraints hold it to the hosts that have been
// served, so that a device which trusts it does not trust it for other sites. Every leaf has a name and an
// address, so both kinds are constrained.
//
// For a new host the CA gets a new certificate with the same name and key, which still vouches for earlier leaves.
func (s *Store) authorityFor(leaf *x509.Certificate) (tls.Certificate, error) {
	template := &x509.Certificate{
		// Trust stores tell CAs apart by name.
		Subject:     pkix.Name{Organization: []string{organization}, CommonName: "mvpdsim CA " + rand.Text()[:8] + " (tests only)"},
		NotBefore:   leaf.NotBefore,
		NotAfter:    leaf.NotBefore.AddDate(20, 0, 0),
		KeyUsage:    x509.KeyUsageCertSign,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},

		BasicConstraintsValid: true, IsCA: true, MaxPathLenZero: true, PermittedDNSDomainsCritical: true,
	}
	kept, err := s.readOrNewKey(authorityFile)
	if err != nil {
		return kept, err
	}
	if kept.Leaf != nil {
		template.RawSubject = kept.Leaf.RawSubject
		template.PermittedDNSDomains, template.PermittedIPRanges = kept.Leaf.PermittedDNSDomains, kept.Leaf.PermittedIPRanges
	}
	if widened := permit(template, leaf); !widened && kept.Leaf.NotAfter.After(leaf.NotAfter) {
		return kept, nil
	}
	certificate, err := issue(template, template, kept.PrivateKey, kept.PrivateKey)
	if err != nil {
		return kept, err
	}
	return s.write(authorityFile, kept.PrivateKey, certificate.Raw)
}

// permit adds the leaf's hosts to a CA's name constraints, and reports whether any was new.
func permit(authority, leaf *x509.Certificate) (widened bool) {
	for _, name := range leaf.DNSNames {
		// A constraint has no wildcard: it always takes in the names below it.
		if domain := strings.TrimPrefix(name, "*."); !slices.Contains(authority.PermittedDNSDomains, domain) {
			authority.PermittedDNSDomains, widened = append(authority.PermittedDNSDomains, domain), true
		}
	}
	for _, ip := range leaf.IPAddresses {
		if short := ip.To4(); short != nil {
			ip = short
		}
		if !slices.ContainsFunc(authority.PermittedIPRanges, func(permitted *net.IPNet) bool { return permitted.Contains(ip) }) {
			alone := &net.IPNet{IP: ip, Mask: net.CIDRMask(8*len(ip), 8*len(ip))}
			authority.PermittedIPRanges, widened = append(authority.PermittedIPRanges, alone), true
		}
	}
	return widened
}
