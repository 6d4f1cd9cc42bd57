package exchange

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// Site builds the URLs that a simulator or sandbox hands out.
type Site struct {
	// PublicURL has no final slash, and is empty unless one is configured.
	PublicURL string
	// Sandbox is empty for the root.
	Sandbox string
}

// Prefix returns /sandbox/{name}, or nothing for the root.
func (s Site) Prefix() string {
	if s.Sandbox == "" {
		return ""
	}
	return "/sandbox/" + s.Sandbox
}

// URL returns the base URL as the sender of r reaches it.
func (s Site) URL(r *http.Request) string { return Origin(r) + s.Prefix() }

// BrowserURL returns the base of URLs that a browser opens.
func (s Site) BrowserURL(r *http.Request) string {
	if s.PublicURL == "" {
		return s.URL(r)
	}
	return s.PublicURL + s.Prefix()
}

// Origin returns the scheme and host that a request was sent to, before any proxy.
func Origin(r *http.Request) string {
	scheme, host := "http", r.Host
	// HTTP/1.0 needs no Host.
	if local, known := r.Context().Value(http.LocalAddrContextKey).(net.Addr); known && host == "" {
		host = local.String()
	}
	if r.TLS != nil {
		scheme = "https"
	}
	if forwarded := strings.ToLower(firstHop(r, "X-Forwarded-Proto")); forwarded == "http" || forwarded == "https" {
		scheme = forwarded
	}
	if forwarded := firstHop(r, "X-Forwarded-Host"); forwarded != "" && !strings.ContainsAny(forwarded, `"'<>`) {
		if parsed, err := url.Parse("//" + forwarded); err == nil && parsed.Host == forwarded {
			host = forwarded
		}
	}
	return scheme + "://" + host
}

// ViewerAddress returns the first address of X-Forwarded-For, or else the peer's.
func ViewerAddress(r *http.Request) netip.Addr {
	if address, ok := xacml.ParseAddress(firstHop(r, "X-Forwarded-For")); ok {
		return address
	}
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	return peer.Addr().Unmap().WithZone("")
}

func firstHop(r *http.Request, header string) string {
	value, _, _ := strings.Cut(r.Header.Get(header), ",")
	return strings.TrimSpace(value)
}

// Bearer returns the token of an Authorization header, or nothing.
func Bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// OwnBroker is the SAML entity id and the OAuth client id of the simulator's own broker, which every
// MVPD serves, whatever its scenario lists.
const OwnBroker = "urn:mvpdsim:broker"

// FromOwnBroker reports whether the request came from the simulator's own broker, over [Route.Local].
func (x *Exchange) FromOwnBroker() bool { return x.OwnBroker }

// Principal splits a SAML issuer into the service provider, and the programmer that it acts for, if any.
func Principal(issuer string) (serviceProvider, requestor string) {
	serviceProvider, requestor, _ = strings.Cut(issuer, "/on-behalf-of/")
	return serviceProvider, requestor
}
