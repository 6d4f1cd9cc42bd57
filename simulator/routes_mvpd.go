package simulator

import (
	"net/http"

	"github.com/gorilla/mux"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/oauth"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/samlidp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/pdp"
)

// mvpdRoutes stand under /mvpd/{id}, and for the first scenario also at the root.
// A GET that logs in or out takes no HEAD, which link checkers and previews send.
func mvpdRoutes(r *mux.Router) {
	r.Handle("/xacml", authz(pdp.PDP.XACML)).Methods("POST")
	r.Handle("/XACML_endpoint", authz(pdp.PDP.XACML)).Methods("POST")
	r.Handle("/authz", authz(pdp.PDP.REST)).Methods("GET", "HEAD")

	r.Handle("/saml/metadata", visited(scenarios.EndpointSAML, samlidp.Metadata)).Methods("GET", "HEAD")
	r.Handle("/saml/sso", visited(scenarios.EndpointSAML, samlidp.SignOn)).Methods("GET", "POST")
	r.Handle("/saml/start", visited(scenarios.EndpointSAML, samlidp.Start)).Methods("GET", "POST")
	r.Handle("/saml/slo", visited(scenarios.EndpointSAML, samlidp.LogOut)).Methods("GET", "POST")

	r.Handle("/oauth/authorize", visited(scenarios.EndpointOAuth, oauth.Authorize)).Methods("GET", "POST")
	r.Handle("/oauth/logout", visited(scenarios.EndpointOAuth, oauth.LogOut)).Methods("GET", "POST")
	r.Handle("/oauth/token", oauthCall(backChannel(oauth.Token))).Methods("POST", "OPTIONS")
	r.Handle("/oauth/userinfo", oauthCall(backChannel(oauth.UserInfo))).Methods("GET", "HEAD", "POST", "OPTIONS")
	r.Handle("/oauth/jwks", oauthCall(oauth.Keys)).Methods("GET", "HEAD", "OPTIONS")
	r.Handle("/.well-known/openid-configuration", oauthCall(oauth.Discover)).Methods("GET", "HEAD", "OPTIONS")
}

// dialectPathOr serves the path that a scenario adds for its XACML endpoint, which the shared router cannot know.
func dialectPathOr(unrouted handler) handler {
	return func(c *call) {
		switch {
		case c.mvpd == nil || c.mvpd.Scenario.Dialect.Path == "" || c.pathAtMVPD() != c.mvpd.Scenario.Dialect.Path:
			unrouted(c)
		case c.r.Method != http.MethodPost:
			c.refuseMethod([]string{http.MethodPost})
		default:
			authz(pdp.PDP.XACML)(c)
		}
	}
}

// mvpdHandler serves an exchange with the logins of the MVPD that it is for.
type mvpdHandler func(*exchange.Exchange, *idp.Provider)

func atMVPD(endpoint scenarios.Endpoint, serve mvpdHandler) handler {
	return func(c *call) {
		if c.mvpd == nil {
			c.notFound("no scenario is loaded: send one with PUT /_sim/mvpds/{id}")
			return
		}
		c.exchange(endpoint, func(x *exchange.Exchange) { serve(x, c.mvpd.Logins) })
	}
}

// backChannel marks a route that a broker calls itself, with no browser. Only these can require a client certificate.
func backChannel(serve mvpdHandler) mvpdHandler {
	return func(x *exchange.Exchange, logins *idp.Provider) {
		if tls := x.Request.TLS; x.NeedsCertificate && !x.OwnBroker && (tls == nil || len(tls.VerifiedChains) == 0) {
			x.Refuse(http.StatusForbidden, "This route needs a TLS client certificate from the CA of --tls-client-ca, and the connection has none.")
			return
		}
		serve(x, logins)
	}
}

func authz(serve func(pdp.PDP, *exchange.Exchange)) handler {
	return atMVPD(scenarios.EndpointAuthz, backChannel(func(x *exchange.Exchange, logins *idp.Provider) { serve(pdp.PDP{Logins: logins}, x) }))
}

func visited(endpoint scenarios.Endpoint, serve func(*signin.Visit)) handler {
	return atMVPD(endpoint, func(x *exchange.Exchange, logins *idp.Provider) {
		if visit, ok := signin.Open(x, logins); ok {
			serve(visit)
		}
	})
}

func oauthCall(serve mvpdHandler) http.Handler {
	return anyOrigin.Handler(atMVPD(scenarios.EndpointOAuth, serve))
}
