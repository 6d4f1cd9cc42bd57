package control

import (
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// Guard keeps the control API from web pages, and from whoever lacks the admin token.
type Guard struct {
	AdminToken string
	// TrustsLoopback spares callers on this machine the token, and TrustsAll everyone.
	TrustsLoopback, TrustsAll bool
	// PublicURL may be nil.
	PublicURL *url.URL
	// AllowedHosts are names, *.domain, or * for all.
	AllowedHosts []string
}

// AdmitToPublic reports whether a request may go on to a route that needs no token. If not, it has been answered.
func (g *Guard) AdmitToPublic(w http.ResponseWriter, r *http.Request) bool {
	if g.crossOrigin(r) {
		Refuse(w, http.StatusForbidden, "the control API takes no request from a page of another origin")
		return false
	}
	return true
}

// Admit is [Guard.AdmitToPublic] for the other routes.
func (g *Guard) Admit(w http.ResponseWriter, r *http.Request) bool {
	switch {
	case !g.AdmitToPublic(w, r):
	case subtle.ConstantTimeCompare([]byte(exchange.Bearer(r)), []byte(g.AdminToken)) == 1:
		return true
	case !g.TrustsAll && (!g.TrustsLoopback || fromElsewhere(r)):
		w.Header().Set("WWW-Authenticate", `Bearer realm="mvpdsim"`)
		Refuse(w, http.StatusUnauthorized, g.whyUnauthorized(r))
	case !g.knownHost(hostname(r.Host)):
		Refuse(w, http.StatusForbidden, "the control API does not answer to the host "+strconv.Quote(hostname(r.Host))+
			", which a web page could point at it: add the name to --allowed-hosts, or set --admin-token")
	default:
		return true
	}
	return false
}

// fromElsewhere goes by the socket, since anyone can write a header. A call with no IP address comes from this process or machine.
func fromElsewhere(r *http.Request) bool {
	peer, err := netip.ParseAddrPort(r.RemoteAddr)
	return err == nil && !peer.Addr().IsLoopback()
}

func (g *Guard) whyUnauthorized(r *http.Request) string {
	switch {
	case g.TrustsLoopback:
		return "a caller from another machine needs the admin token that the simulator printed as it started: send it as Authorization: Bearer TOKEN"
	case exchange.Bearer(r) != "":
		return "the bearer token is not the --admin-token that this simulator was started with"
	}
	return "this simulator was started with --admin-token: send it as Authorization: Bearer TOKEN"
}

func (g *Guard) crossOrigin(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	if site != "" && site != "same-origin" && site != "none" {
		return true
	}
	origin := r.Header.Get("Origin")
	// Behind a proxy that rewrites Host, only the browser can tell that the origin is the same.
	if origin == "" || site == "same-origin" {
		return false
	}
	// Browsers send no Sec-Fetch-Site over plain HTTP, except to loopback.
	page, err := url.Parse(origin)
	return err != nil || !strings.EqualFold(page.Host, r.Host) && !strings.EqualFold(origin, exchange.Origin(r)) &&
		(g.PublicURL == nil || !strings.EqualFold(page.Host, g.PublicURL.Host))
}

// knownHost refuses the names that someone else's DNS could rebind to this machine.
func (g *Guard) knownHost(name string) bool {
	if _, err := netip.ParseAddr(name); err == nil {
		return true
	}
	return !strings.Contains(name, ".") || strings.HasSuffix(name, ".localhost") || name == "host.docker.internal" ||
		g.PublicURL != nil && name == hostname(g.PublicURL.Host) ||
		slices.ContainsFunc(g.AllowedHosts, func(allowed string) bool {
			allowed = hostname(allowed)
			return allowed == name || allowed == "*" || strings.HasPrefix(allowed, "*.") && strings.HasSuffix(name, allowed[1:])
		})
}

func hostname(host string) string {
	name := strings.ToLower((&url.URL{Host: strings.TrimSpace(host)}).Hostname())
	// A single label with a final dot is a name in the public DNS, and keeps its dot.
	if bare := strings.TrimSuffix(name, "."); strings.Contains(bare, ".") || bare == "localhost" {
		return bare
	}
	return name
}
