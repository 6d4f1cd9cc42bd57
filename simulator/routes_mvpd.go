package simulator

import (
	"net/http"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/restv2"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/oauth"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/samlidp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/pdp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// mvpdRoutes stand under /mvpd/{id}, and for the first scenario also at the root.
var mvpdRoutes = sync.OnceValue(func() *table {
	getOrPost := func(serve handler) methods { return methods{"GET": serve, "POST": serve} }
	return newTable(
		route{"/xacml", methods{"POST": backChannel(authz(pdp.PDP.XACML))}},
		route{"/XACML_endpoint", methods{"POST": backChannel(authz(pdp.PDP.XACML))}},
		route{"/authz", methods{"GET": backChannel(authz(pdp.PDP.REST))}},

		route{"/saml/metadata", methods{"GET": visited(scenarios.EndpointSAML, samlidp.Metadata)}},
		route{"/saml/sso", getOrPost(visited(scenarios.EndpointSAML, samlidp.SignOn))},
		route{"/saml/start", getOrPost(visited(scenarios.EndpointSAML, samlidp.Start))},
		route{"/saml/slo", getOrPost(visited(scenarios.EndpointSAML, samlidp.LogOut))},

		route{"/oauth/authorize", getOrPost(visited(scenarios.EndpointOAuth, oauth.Authorize))},
		route{"/oauth/token", crossOrigin(methods{"POST": backChannel(oauthCall(oauth.Token))})},
		route{"/oauth/userinfo", crossOrigin(getOrPost(backChannel(oauthCall(oauth.UserInfo))))},
		route{"/oauth/logout", getOrPost(visited(scenarios.EndpointOAuth, oauth.LogOut))},
		route{"/oauth/jwks", crossOrigin(methods{"GET": oauthCall(oauth.Keys)})},
		route{"/.well-known/openid-configuration", crossOrigin(methods{"GET": oauthCall(oauth.Discover)})},
	)
})

// backChannel marks a route that a broker calls itself, with no browser. Only these can require a client certificate.
func backChannel(serve handler) handler {
	return func(c call) {
		c.lacksCertificate = c.process.ClientCAs != nil && !c.ownBroker && (c.r.TLS == nil || len(c.r.TLS.VerifiedChains) == 0)
		serve(c)
	}
}

// crossOrigin lets a page of any origin call a route that reads no cookie.
func crossOrigin(handlers methods) methods {
	open := methods{"OPTIONS": func(c call) { restv2.Preflight(c.w, c.r) }}
	for method, serve := range handlers {
		open[method] = func(c call) {
			restv2.AllowOrigin(c.w, c.r)
			if c.r.Header.Get("Origin") != "" {
				c.w.Header().Add("Access-Control-Expose-Headers", "WWW-Authenticate")
			}
			serve(c)
		}
	}
	return open
}

func atMVPD(endpoint scenarios.Endpoint, serve func(*state.HostedMVPD, *exchange.Exchange)) handler {
	return func(c call) {
		if c.mvpd == nil {
			const detail = "no scenario is loaded: send one with PUT /_sim/mvpds/{id}"
			c.refuse(c.r.URL.Path, http.StatusNotFound, detail, detail)
			return
		}
		c.exchange(endpoint, func(x *exchange.Exchange) {
			if c.lacksCertificate {
				x.Refuse(http.StatusForbidden, "This route needs a TLS client certificate from the CA of --tls-client-ca, and the connection has none.")
				return
			}
			serve(c.mvpd, x)
		})
	}
}

func authz(serve func(pdp.PDP, *exchange.Exchange)) handler {
	return atMVPD(scenarios.EndpointAuthz, func(m *state.HostedMVPD, x *exchange.Exchange) { serve(pdp.PDP{Logins: m.Logins}, x) })
}

func visited(endpoint scenarios.Endpoint, serve func(*signin.Visit)) handler {
	return atMVPD(endpoint, func(m *state.HostedMVPD, x *exchange.Exchange) {
		if visit, ok := signin.Open(x, m.Logins); ok {
			serve(visit)
		}
	})
}

func oauthCall(serve func(*exchange.Exchange, *idp.Provider)) handler {
	return atMVPD(scenarios.EndpointOAuth, func(m *state.HostedMVPD, x *exchange.Exchange) { serve(x, m.Logins) })
}
