package exchange

import (
	"cmp"
	"net"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"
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
func (s Site) URL(r *http.Request) string {
	prefix := forwardedPrefix(r)
	if prefix == "" && s.isPublic(r) {
		return s.PublicURL + s.Prefix()
	}
	if strings.EqualFold(SandboxOfHost(r), s.Sandbox) {
		return Origin(r) + prefix
	}
	return Origin(r) + prefix + s.Prefix()
}

// SandboxOfHost returns the NAME of a request to NAME.sandbox.localhost, or nothing.
func SandboxOfHost(r *http.Request) string {
	const domain = ".sandbox.localhost"
	host, _, _ := strings.Cut(r.Host, ":")
	host = strings.TrimSuffix(host, ".")
	if end := len(host) - len(domain); end > 0 && strings.EqualFold(host[end:], domain) {
		return host[:end]
	}
	return ""
}

// BrowserURL returns the base of URLs that a browser opens.
func (s Site) BrowserURL(r *http.Request) string {
	if s.PublicURL == "" {
		return s.URL(r)
	}
	return s.PublicURL + s.Prefix()
}

// isPublic reports whether r was sent to the public URL's host. Proxies often leave its port out.
func (s Site) isPublic(r *http.Request) bool {
	if s.PublicURL == "" {
		return false
	}
	public, _ := url.Parse(s.PublicURL) // it was checked at start
	_, host, _ := strings.Cut(Origin(r), "://")
	return strings.EqualFold(host, public.Host) || strings.EqualFold(host+":"+public.Port(), public.Host)
}

// Origin returns the scheme, host and port that a request was sent to, before any proxy.
func Origin(r *http.Request) string {
	scheme, host := "http", r.Host
	// HTTP/1.0 needs no Host.
	if local, known := r.Context().Value(http.LocalAddrContextKey).(net.Addr); known && host == "" {
		host = local.String()
	}
	if r.TLS != nil {
		scheme = "https"
	}
	if named := strings.ToLower(cmp.Or(firstHop(r, "X-Forwarded-Proto"), forwarded(r, "proto"))); named == "http" || named == "https" {
		scheme = named
	}
	named := cmp.Or(firstHop(r, "X-Forwarded-Host"), forwarded(r, "host"))
	parsed, err := url.Parse("//" + named)
	if err == nil && named != "" && parsed.Host == named && !strings.ContainsAny(named, `"'<>`) {
		host = named
		if parsed.Port() != "" {
			return scheme + "://" + host
		}
	}
	return scheme + "://" + withPort(host, scheme, firstHop(r, "X-Forwarded-Port"))
}

// withPort gives a host the port, if that is one. The scheme's own is left out.
func withPort(host, scheme, port string) string {
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 {
		return host
	}
	host = strings.TrimSuffix(host, ":"+(&url.URL{Host: host}).Port())
	if scheme == "http" && number == 80 || scheme == "https" && number == 443 {
		return host
	}
	return host + ":" + strconv.FormatUint(number, 10)
}

// forwarded returns a parameter of the first element of RFC 7239's header, which is the proxy nearest to the client.
func forwarded(r *http.Request, parameter string) string {
	for pair := range strings.SplitSeq(firstHop(r, "Forwarded"), ";") {
		if name, value, _ := strings.Cut(pair, "="); strings.EqualFold(strings.TrimSpace(name), parameter) {
			return strings.Trim(value, `" `)
		}
	}
	return ""
}

// forwardedPrefix returns the path that proxies took off, escaped and with no final slash. Each proxy of a chain adds its own.
func forwardedPrefix(r *http.Request) string {
	var prefix string
	for part := range strings.SplitSeq(strings.Join(r.Header.Values("X-Forwarded-Prefix"), ","), ",") {
		if unescaped, err := url.PathUnescape(strings.TrimSpace(part)); err == nil {
			prefix += "/" + unescaped
		}
	}
	return strings.TrimSuffix((&url.URL{Path: path.Clean("/" + prefix)}).EscapedPath(), "/")
}
