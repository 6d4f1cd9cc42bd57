package simulator

import (
	"net/http"
	"strings"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// brokerRoutes are those of the real service, and under /broker those that only a browser opens.
var brokerRoutes = sync.OnceValue(func() *table {
	const sp = "/api/v2/{sp}"
	return newTable(
		route{"/o/client/register", methods{"POST": atBroker(scenarios.EndpointRegister, broker.Register)}},
		route{"/o/client/token", methods{"POST": atBroker(scenarios.EndpointToken, broker.Token)}},
		route{"/api/v2/authenticate/{sp}/{code}", methods{"GET": atBroker(scenarios.EndpointBroker, broker.Authenticate)}},
		route{sp + "/configuration", methods{"GET": atBroker(scenarios.EndpointConfiguration, broker.Configuration)}},
		route{sp + "/configuration/", methods{"GET": atBroker(scenarios.EndpointConfiguration, broker.Configuration)}},
		route{sp + "/sessions", methods{"POST": atBroker(scenarios.EndpointSessions, broker.CreateSession)}},
		route{sp + "/sessions/{code}", methods{
			"GET": atBroker(scenarios.EndpointSessions, broker.ShowSession), "POST": atBroker(scenarios.EndpointSessions, broker.ResumeSession),
		}},
		route{sp + "/sessions/sso/{partner}", methods{"POST": atBroker(scenarios.EndpointSessions, broker.CreatePartnerSession)}},
		route{sp + "/profiles", methods{"GET": atBroker(scenarios.EndpointProfiles, broker.Profiles)}},
		route{sp + "/profiles/{mvpd}", methods{"GET": atBroker(scenarios.EndpointProfiles, broker.Profile)}},
		route{sp + "/profiles/code/{code}", methods{"GET": atBroker(scenarios.EndpointProfiles, broker.ProfileByCode)}},
		route{sp + "/profiles/sso/{partner}", methods{"POST": atBroker(scenarios.EndpointProfiles, broker.PartnerProfile)}},
		route{sp + "/decisions/preauthorize/{mvpd}", methods{"POST": atBroker(scenarios.EndpointPreauthorize, broker.Preauthorize)}},
		route{sp + "/decisions/authorize/{mvpd}", methods{"POST": atBroker(scenarios.EndpointAuthorize, broker.Authorize)}},
		route{sp + "/logout/{mvpd}", methods{"GET": atBroker(scenarios.EndpointLogout, broker.Logout)}},
		route{"/reset-tempass/v3/reset", methods{"DELETE": atBroker(scenarios.EndpointBroker, broker.ResetPassOfDevice)}},
		route{"/reset-tempass/v3/reset/generic", methods{"DELETE": atBroker(scenarios.EndpointBroker, broker.ResetPassOfIdentity)}},

		route{broker.ConsumerPath, methods{"POST": atBroker(scenarios.EndpointBroker, broker.ConsumeAssertion)}},
		route{broker.CallbackPath, methods{"GET": atBroker(scenarios.EndpointBroker, broker.ConsumeCode)}},
		route{broker.LogoutPath + "{ticket}", methods{"GET": atBroker(scenarios.EndpointBroker, broker.StartLogout)}},
		route{broker.LoggedOutPath + "{ticket}", methods{"GET": atBroker(scenarios.EndpointBroker, broker.FinishLogout)}},
		route{broker.HelpPath + "{code}", methods{"GET": func(c call) { broker.Help(c.w, scenarios.ErrorCode(c.vars["code"])) }}},
		route{broker.LogoPath + "{mvpd}.png", methods{"GET": func(c call) {
			broker.AllowOrigin(c.w, c.r)
			broker.Logo(c.w, c.snapshot.Targets, c.vars["mvpd"])
		}}},
	)
})

var brokerControlRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/_sim/mvpds/{id}/broker", methods{"GET": sim(control.Listing(control.GetBroker)), "PATCH": sim(control.PatchBroker)}},
		route{"/_sim/mvpds/{id}/broker/permits", methods{"DELETE": sim(control.ForgetPermits)}},
		route{"/_sim/reports", methods{"GET": sim(control.Listing(control.GetReports))}},
		route{"/_sim/tokens/verify", methods{"POST": sim(control.VerifyToken)}},
	)
})

// isBrokerAPI reports whether a path is one that apps call, be there such a route or not.
func isBrokerAPI(path string) bool {
	return strings.HasPrefix(path, "/api/v2/") || strings.HasPrefix(path, "/o/client/") || strings.HasPrefix(path, "/reset-tempass/")
}

// admitApp lets a page read whatever the answer will be. It returns false once it has answered a preflight.
func admitApp(w http.ResponseWriter, r *http.Request) bool {
	if r.Method == http.MethodOptions {
		broker.Preflight(w, r)
		return false
	}
	broker.AllowOrigin(w, r)
	return true
}

func atBroker(endpoint scenarios.Endpoint, serve broker.Handler) handler {
	return func(c call) {
		broker.AllowOrigin(c.w, c.r)
		c.exchange(endpoint, func(x *exchange.Exchange) { c.snapshot.Broker.Serve(x, serve) })
	}
}

// listedToken gives the broker the one fact about a subscriber that no login carries.
func listedToken(scenario *scenarios.Scenario, id string) string {
	if subscriber, ok := scenario.Subscribers.ByID(subscribers.ID(id)); ok && len(subscriber.Tokens) > 0 {
		return subscriber.Tokens[0]
	}
	return ""
}
