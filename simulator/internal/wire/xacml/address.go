package xacml

import (
	"net/netip"
	"strings"
)

// ParseAddress reads a viewer's address: plain, or with the brackets, mask and port or port range that
// XACML's ipAddress type allows. The result has no zone, and IPv4 within IPv6 comes back as IPv4.
func ParseAddress(text string) (netip.Addr, bool) {
	host, rest := cutHost(strings.TrimSpace(text))
	address, err := netip.ParseAddr(host)
	if err != nil {
		return netip.Addr{}, false
	}
	if masked, found := strings.CutPrefix(rest, "/"); found {
		var mask string
		mask, rest = cutHost(masked)
		if _, err := netip.ParseAddr(mask); err != nil && (mask == "" || !isDigits(mask)) {
			return netip.Addr{}, false
		}
	}
	ports, found := strings.CutPrefix(rest, ":")
	low, high, _ := strings.Cut(ports, "-")
	if rest != "" && (!found || !isDigits(low) || !isDigits(high)) {
		return netip.Addr{}, false
	}
	return address.WithZone("").Unmap(), true
}

// cutHost splits off a leading address. IPv6 without brackets can have no port.
func cutHost(text string) (host, rest string) {
	if inner, found := strings.CutPrefix(text, "["); found {
		if host, rest, closed := strings.Cut(inner, "]"); closed {
			return host, rest
		}
	}
	host, _, _ = strings.Cut(text, "/")
	if strings.Count(host, ":") == 1 {
		host, _, _ = strings.Cut(host, ":")
	}
	return host, text[len(host):]
}

func isDigits(text string) bool {
	return strings.TrimLeft(text, "0123456789") == ""
}
