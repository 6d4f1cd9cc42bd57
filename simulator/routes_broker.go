package simulator

import (
	"net/http"
	"strings"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/restv2"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/upstream"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// brokerRoutes are those of the real service, and under /broker those that only a browser opens.
var brokerRoutes = sync.OnceValue(func() *table {
	const sp = "/api/v2/{sp}"
	return newTable(
		route{"/o/client/register", methods{"POST": atBroker(scenarios.EndpointRegister, restv2.Register)}},
		route{"/o/client/token", methods{"POST": atBroker(scenarios.EndpointToken, restv2.Token)}},
		route{"/api/v2/authenticate/{sp}/{code}", methods{"GET": orInItsSandbox(knowsCode, atBroker(scenarios.EndpointBroker, restv2.Authenticate))}},
		route{sp + "/configuration", methods{"GET": atBroker(scenarios.EndpointConfiguration, restv2.Configuration)}},
		route{sp + "/sessions", methods{"POST": atBroker(scenarios.EndpointSessions, restv2.CreateSession)}},
		route{sp + "/sessions/{code}", methods{
			"GET": atBroker(scenarios.EndpointSessions, restv2.ShowSession), "POST": atBroker(scenarios.EndpointSessions, restv2.ResumeSession),
		}},
		route{sp + "/sessions/sso/{partner}", methods{"POST": atBroker(scenarios.EndpointSessions, restv2.CreatePartnerSession)}},
		route{sp + "/profiles", methods{"GET": atBroker(scenarios.EndpointProfiles, restv2.Profiles)}},
		route{sp + "/profiles/{mvpd}", methods{"GET": atBroker(scenarios.EndpointProfiles, restv2.Profile)}},
		route{sp + "/profiles/code/{code}", methods{"GET": atBroker(scenarios.EndpointProfiles, restv2.ProfileByCode)}},
		route{sp + "/profiles/sso/{partner}", methods{"POST": atBroker(scenarios.EndpointProfiles, restv2.PartnerProfile)}},
		route{sp + "/decisions/preauthorize/{mvpd}", methods{"POST": atBroker(scenarios.EndpointPreauthorize, restv2.Preauthorize)}},
		route{sp + "/decisions/authorize/{mvpd}", methods{"POST": atBroker(scenarios.EndpointAuthorize, restv2.Authorize)}},
		route{sp + "/logout/{mvpd}", methods{"GET": atBroker(scenarios.EndpointLogout, restv2.Logout)}},
		route{"/reset-tempass/v3/reset", methods{"DELETE": atBroker(scenarios.EndpointBroker, restv2.ResetPassOfDevice)}},
		route{"/reset-tempass/v3/reset/generic", methods{"DELETE": atBroker(scenarios.EndpointBroker, restv2.ResetPassOfIdentity)}},

		route{upstream.ConsumerPath, methods{"POST": atBroker(scenarios.EndpointBroker, restv2.ConsumeAssertion)}},
		route{upstream.CallbackPath, methods{"GET": atBroker(scenarios.EndpointBroker, restv2.ConsumeCode)}},
		route{restv2.LogoutPath + "{ticket}", methods{"GET": orInItsSandbox(knowsTicket, atBroker(scenarios.EndpointBroker, restv2.StartLogout))}},
		route{restv2.LoggedOutPath + "{ticket}", methods{"GET": atBroker(scenarios.EndpointBroker, restv2.FinishLogout)}},
		route{restv2.HelpPath + "{code}", methods{"GET": func(c call) { restv2.Help(c.w, scenarios.ErrorCode(c.vars["code"])) }}},
		route{restv2.LogoPath + "{mvpd}.png", methods{"GET": func(c call) {
			restv2.AllowOrigin(c.w, c.r)
			restv2.Logo(c.w, c.snapshot.Directory, scenarios.MVPDID(c.vars["mvpd"]))
		}}},
	)
})

// isBrokerAPI reports whether a path is one that apps call, be there such a route or not.
func isBrokerAPI(path string) bool {
	return strings.HasPrefix(path, "/api/v2/") || strings.HasPrefix(path, "/o/client/") || strings.HasPrefix(path, "/reset-tempass/")
}

// admitApp lets a page read whatever the answer will be. It returns false once it has answered a preflight.
func admitApp(w http.ResponseWriter, r *http.Request) bool {
	if r.Method == http.MethodOptions {
		restv2.Preflight(w, r)
		return false
	}
	restv2.AllowOrigin(w, r)
	return true
}

func atBroker(endpoint scenarios.Endpoint, serve restv2.Handler) handler {
	return func(c call) {
		restv2.AllowOrigin(c.w, c.r)
		c.exchange(endpoint, func(x *exchange.Exchange) { restv2.Serve(x, c.snapshot.Broker, c.snapshot.Directory, serve) })
	}
}
