package simulator

import (
	"net/http"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// brokerRoutes are those of the real service, and under /broker those that only a browser opens.
var brokerRoutes = sync.OnceValue(func() *table {
	api := func(path string, m methods) route {
		m["OPTIONS"] = func(c call) { broker.Preflight(c.w, c.r) }
		return route{path, m}
	}
	const sp = "/api/v2/{sp}"
	return newTable(
		api("/o/client/register", methods{"POST": atBroker(scenarios.EndpointRegister, broker.Register)}),
		api("/o/client/token", methods{"POST": atBroker(scenarios.EndpointToken, broker.Token)}),
		api("/api/v2/authenticate/{sp}/{code}", methods{"GET": atBroker(scenarios.EndpointBroker, broker.Authenticate)}),
		api(sp+"/configuration", methods{"GET": atBroker(scenarios.EndpointConfiguration, broker.Configuration)}),
		api(sp+"/configuration/", methods{"GET": atBroker(scenarios.EndpointConfiguration, broker.Configuration)}),
		api(sp+"/sessions", methods{"POST": atBroker(scenarios.EndpointSessions, broker.CreateSession)}),
		api(sp+"/sessions/{code}", methods{
			"GET": atBroker(scenarios.EndpointSessions, broker.ShowSession), "POST": atBroker(scenarios.EndpointSessions, broker.ResumeSession),
		}),
		api(sp+"/sessions/sso/{partner}", methods{"POST": atBroker(scenarios.EndpointSessions, broker.CreatePartnerSession)}),
		api(sp+"/profiles", methods{"GET": atBroker(scenarios.EndpointProfiles, broker.Profiles)}),
		api(sp+"/profiles/{mvpd}", methods{"GET": atBroker(scenarios.EndpointProfiles, broker.Profile)}),
		api(sp+"/profiles/code/{code}", methods{"GET": atBroker(scenarios.EndpointProfiles, broker.ProfileByCode)}),
		api(sp+"/profiles/sso/{partner}", methods{"POST": atBroker(scenarios.EndpointProfiles, broker.PartnerProfile)}),
		api(sp+"/decisions/preauthorize/{mvpd}", methods{"POST": atBroker(scenarios.EndpointPreauthorize, broker.Preauthorize)}),
		api(sp+"/decisions/authorize/{mvpd}", methods{"POST": atBroker(scenarios.EndpointAuthorize, broker.Authorize)}),
		api(sp+"/logout/{mvpd}", methods{"GET": atBroker(scenarios.EndpointLogout, broker.Logout)}),
		api("/reset-tempass/v3/reset", methods{"DELETE": atBroker(scenarios.EndpointBroker, broker.ResetPassOfDevice)}),
		api("/reset-tempass/v3/reset/generic", methods{"DELETE": atBroker(scenarios.EndpointBroker, broker.ResetPassOfIdentity)}),

		route{broker.ConsumerPath, methods{"POST": atBroker(scenarios.EndpointBroker, broker.ConsumeAssertion)}},
		route{broker.CallbackPath, methods{"GET": atBroker(scenarios.EndpointBroker, broker.ConsumeCode)}},
		route{broker.LogoutPath + "{ticket}", methods{"GET": atBroker(scenarios.EndpointBroker, broker.StartLogout)}},
		route{broker.LoggedOutPath + "{ticket}", methods{"GET": atBroker(scenarios.EndpointBroker, broker.FinishLogout)}},
		route{broker.HelpPath + "{code}", methods{"GET": func(c call) { broker.Help(c.w, scenarios.ErrorCode(c.vars["code"])) }}},
		route{broker.LogoPath + "{mvpd}.png", methods{"GET": func(c call) {
			broker.AllowOrigin(c.w, c.r)
			broker.Logo(c.w, c.world.Wire, c.vars["mvpd"])
		}}},
	)
})

var brokerControlRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/_sim/mvpds/{id}/broker", methods{"GET": sim(control.GetBroker), "PATCH": sim(control.PatchBroker)}},
		route{"/_sim/mvpds/{id}/broker/permits", methods{"DELETE": sim(control.ForgetPermits)}},
		route{"/_sim/reports", methods{"GET": sim(control.GetReports)}},
		route{"/_sim/tokens/verify", methods{"POST": sim(control.VerifyToken)}},
	)
})

func atBroker(endpoint scenarios.Endpoint, serve broker.Handler) handler {
	return func(c call) {
		route := exchange.Route{Endpoint: endpoint, MVPDs: c.world.Wire, Vars: c.vars}
		if c.mvpd != nil {
			route.MVPD = &c.mvpd.MVPD
		}
		broker.AllowOrigin(c.w, c.r)
		c.instance.Serve(c.w, c.r, route, func(x *exchange.Exchange) {
			c.world.Broker.Serve(x, serve)
			// The server's own deadline ran while the broker waited on the MVPD. Not every writer has one.
			_ = http.NewResponseController(c.w).SetWriteDeadline(time.Now().Add(time.Minute))
		})
	}
}

// listedToken gives the broker the one fact about a subscriber that no login carries.
func listedToken(scenario *scenarios.Scenario, id string) string {
	if subscriber, ok := scenario.Subscribers.ByID(subscribers.ID(id)); ok && len(subscriber.Tokens) > 0 {
		return subscriber.Tokens[0]
	}
	return ""
}
