package simulator

import (
	"sync"

	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
)

// controlRoutes are never subject to faults, and never journalled.
var controlRoutes = sync.OnceValue(func() *table {
	return newTable(
		route{"/_sim/mvpds", methods{"GET": sim(control.Listing(control.ListMVPDs))}},
		route{"/_sim/mvpds/{id}", methods{"GET": sim(control.Listing(control.GetMVPD)), "PUT": sim(control.PutMVPD), "DELETE": sim(control.DeleteMVPD)}},
		route{"/_sim/mvpds/{id}/subscribers", methods{"GET": sim(control.Listing(control.ListSubscribers))}},
		route{"/_sim/mvpds/{id}/subscribers/{sid}", methods{
			"GET": sim(control.Listing(control.GetSubscriber)), "PUT": sim(control.PutSubscriber),
			"PATCH": sim(control.PatchSubscriber), "DELETE": sim(control.DeleteSubscriber),
		}},
		route{"/_sim/mvpds/{id}/faults", methods{"GET": sim(control.Listing(control.ListFaults)), "POST": sim(control.AddFaults), "DELETE": sim(control.DeleteFaults)}},
		route{"/_sim/mvpds/{id}/faults/{name}", methods{"DELETE": sim(control.DeleteFaults)}},
		route{"/_sim/mvpds/{id}/decide", methods{"POST": sim(control.Decide)}},
		route{"/_sim/mvpds/{id}/logins", methods{"POST": sim(control.StartLogin), "DELETE": sim(control.RevokeLogins)}},

		route{"/_sim/mvpds/{id}/broker", methods{"GET": sim(control.Listing(control.GetBroker)), "PATCH": sim(control.PatchBroker)}},
		route{"/_sim/mvpds/{id}/broker/permits", methods{"DELETE": sim(control.ForgetPermits)}},
		route{"/_sim/sso/token", methods{"POST": sim(control.MakeSSOToken)}},
		route{"/_sim/sso/apple/status", methods{"POST": sim(control.MakeFrameworkStatus)}},
		route{"/_sim/sso/apple/response", methods{"POST": sim(control.MakeAppleResponse)}},
		route{"/_sim/sessions/{code}/login", methods{"POST": sim(control.LogInByCode)}},
		route{"/_sim/access-tokens/expire", methods{"POST": sim(control.ExpireAccessTokens)}},
		route{"/_sim/clients/revoke", methods{"POST": sim(control.RevokeClients)}},
		route{"/_sim/codes/expire", methods{"POST": sim(control.ExpireCodes)}},
		route{"/_sim/profiles/expire", methods{"POST": sim(control.ExpireProfiles)}},
		route{"/_sim/profiles/invalidate", methods{"POST": sim(control.InvalidateProfiles)}},
		route{"/_sim/reports", methods{"GET": sim(control.Listing(control.GetReports))}},
		route{"/_sim/tokens/verify", methods{"POST": sim(control.VerifyToken)}},

		route{"/_sim/journal", methods{"GET": sim(control.GetJournal), "DELETE": sim(control.ClearJournal)}},
		route{"/_sim/journal/events", methods{"GET": sim(control.StreamJournal)}},
		route{"/_sim/journal/entries/{entry}", methods{"GET": sim(control.Listing(control.GetEntry))}},
		route{"/_sim/findings", methods{"GET": sim(control.Listing(control.GetFindings)), "DELETE": sim(control.ClearFindings)}},
		route{"/_sim/findings/expected/{rule}", methods{"PUT": sim(control.ExpectFinding)}},
		route{"/_sim/clock", methods{"GET": sim(control.GetClock), "POST": sim(control.ChangeClock)}},
		route{"/_sim/reset", methods{"POST": sim(control.Reset)}},

		route{"/_sim/sandboxes", methods{"GET": sim(control.Listing(control.AtRoot(control.ListSandboxes)))}},
		route{"/_sim/sandboxes/{name}", methods{"PUT": sim(control.AtRoot(control.PutSandbox)), "DELETE": sim(control.AtRoot(control.DeleteSandbox))}},

		route{"/_sim/certificate.pem", methods{"GET": sim(control.SigningCertificate)}},
		route{"/_sim/tls.pem", methods{"GET": sim(control.TLSCertificate)}},
		route{"/_sim/openapi.json", methods{"GET": sim(control.OpenAPI)}},

		route{"/_sim/coverage", methods{"GET": sim(control.PathListing(control.GetCoverage))}},
		route{"/_sim/mvpds/{id}/paths", methods{"GET": sim(control.PathListing(control.ListPaths))}},
		route{"/_sim/mvpds/{id}/resources", methods{"GET": sim(control.Listing(control.ListResources))}},
		route{"/_sim/mvpds/{id}/grid", methods{"GET": sim(control.Listing(control.GetGrid))}},
	)
})

func sim(serve control.Handler) handler {
	return func(c call) {
		(&control.Call{Writer: c.w, Request: c.r, Process: c.process, Instance: c.instance, Snapshot: c.snapshot, Vars: c.vars}).Serve(serve)
	}
}
