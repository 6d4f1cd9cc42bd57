package simulator

import (
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/oauth"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/samlidp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// idpRoutes stand under /mvpd/{id}, and for the first scenario also at the root.
var idpRoutes = sync.OnceValue(func() *table {
	getOrPost := func(serve handler) methods { return methods{"GET": serve, "POST": serve} }
	return newTable(
		route{"/saml/metadata", methods{"GET": visited(scenarios.EndpointSAML, samlidp.Metadata)}},
		route{"/saml/sso", getOrPost(visited(scenarios.EndpointSAML, samlidp.SignOn))},
		route{"/saml/slo", getOrPost(visited(scenarios.EndpointSAML, samlidp.LogOut))},

		route{"/oauth/authorize", getOrPost(visited(scenarios.EndpointOAuth, oauth.Authorize))},
		route{"/oauth/token", methods{"POST": oauthCall(oauth.Token)}},
		route{"/oauth/userinfo", getOrPost(oauthCall(oauth.UserInfo))},
		route{"/oauth/logout", getOrPost(visited(scenarios.EndpointOAuth, oauth.LogOut))},
	)
})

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
