package simulator

import (
	"strings"

	"github.com/gorilla/mux"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/restv2"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/upstream"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// appRoutes are those of the real service. A GET that logs in or out takes no HEAD, which link checkers and previews send.
func appRoutes(r *mux.Router) {
	const sp = "/api/v2/{sp}"
	r.Handle(sp+"/decisions/preauthorize/{mvpd}", atBroker(scenarios.EndpointPreauthorize, restv2.Preauthorize)).Methods("POST")
	r.Handle(sp+"/decisions/authorize/{mvpd}", atBroker(scenarios.EndpointAuthorize, restv2.Authorize)).Methods("POST")
	r.Handle("/api/v2/authenticate/{sp}/{code}", orInItsSandbox(knowsCode, atBroker(scenarios.EndpointBroker, restv2.Authenticate))).Methods("GET")
	r.Handle(sp+"/configuration", atBroker(scenarios.EndpointConfiguration, restv2.Configuration)).Methods("GET", "HEAD")
	r.Handle(sp+"/sessions", atBroker(scenarios.EndpointSessions, restv2.CreateSession)).Methods("POST")
	r.Handle(sp+"/sessions/{code}", atBroker(scenarios.EndpointSessions, restv2.ShowSession)).Methods("GET", "HEAD")
	r.Handle(sp+"/sessions/{code}", atBroker(scenarios.EndpointSessions, restv2.ResumeSession)).Methods("POST")
	r.Handle(sp+"/sessions/sso/{partner}", atBroker(scenarios.EndpointSessions, restv2.CreatePartnerSession)).Methods("POST")
	r.Handle(sp+"/profiles", atBroker(scenarios.EndpointProfiles, restv2.Profiles)).Methods("GET", "HEAD")
	r.Handle(sp+"/profiles/{mvpd}", atBroker(scenarios.EndpointProfiles, restv2.Profile)).Methods("GET", "HEAD")
	r.Handle(sp+"/profiles/code/{code}", atBroker(scenarios.EndpointProfiles, restv2.ProfileByCode)).Methods("GET", "HEAD")
	r.Handle(sp+"/profiles/sso/{partner}", atBroker(scenarios.EndpointProfiles, restv2.PartnerProfile)).Methods("POST")
	r.Handle(sp+"/logout/{mvpd}", atBroker(scenarios.EndpointLogout, restv2.Logout)).Methods("GET")

	r.Handle("/o/client/register", atBroker(scenarios.EndpointRegister, restv2.Register)).Methods("POST")
	r.Handle("/o/client/token", atBroker(scenarios.EndpointToken, restv2.Token)).Methods("POST")
	r.Handle("/reset-tempass/v3/reset", atBroker(scenarios.EndpointBroker, restv2.ResetPassOfDevice)).Methods("DELETE")
	r.Handle("/reset-tempass/v3/reset/generic", atBroker(scenarios.EndpointBroker, restv2.ResetPassOfIdentity)).Methods("DELETE")
}

// brokerPageRoutes stand under /broker, and only a browser opens them.
func brokerPageRoutes(r *mux.Router) {
	r.Handle(upstream.ConsumerPath, atBroker(scenarios.EndpointBroker, restv2.ConsumeAssertion)).Methods("POST")
	r.Handle(upstream.CallbackPath, atBroker(scenarios.EndpointBroker, restv2.ConsumeCode)).Methods("GET")
	r.Handle(restv2.LogoutPath+"{ticket}", orInItsSandbox(knowsTicket, atBroker(scenarios.EndpointBroker, restv2.StartLogout))).Methods("GET")
	r.Handle(restv2.LoggedOutPath+"{ticket}", atBroker(scenarios.EndpointBroker, restv2.FinishLogout)).Methods("GET")
	r.Handle(restv2.HelpPath+"{code}", handler(help)).Methods("GET", "HEAD")
	r.Handle(restv2.LogoPath+"{mvpd}.png", handler(logo)).Methods("GET", "HEAD")
}

func help(c *call) { restv2.Help(c.w, scenarios.ErrorCode(c.vars["code"])) }

func logo(c *call) { restv2.Logo(c.w, c.snapshot.Directory, scenarios.MVPDID(c.vars["mvpd"])) }

// isBrokerAPI reports whether a path is one that apps call, be there such a route or not.
func isBrokerAPI(path string) bool {
	return strings.HasPrefix(path, "/api/v2/") || strings.HasPrefix(path, "/o/client/") || strings.HasPrefix(path, "/reset-tempass/")
}

func atBroker(endpoint scenarios.Endpoint, serve restv2.Handler) handler {
	return func(c *call) {
		c.exchange(endpoint, func(x *exchange.Exchange) { restv2.Serve(x, c.snapshot.Broker, c.snapshot.Directory, serve) })
	}
}
