package simulator

import (
	"github.com/gorilla/mux"

	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
)

// publicControlRoutes need no admin token: devices and apps' back ends call them, and they control nothing.
func publicControlRoutes(r *mux.Router) {
	r.Handle("/tokens/verify", sim(control.VerifyToken)).Methods("POST")
	r.Handle("/certificate.pem", sim(control.SigningCertificate)).Methods("GET", "HEAD")
	r.Handle("/ca.pem", sim(control.TLSAuthority)).Methods("GET", "HEAD")
	r.Handle("/tls.pem", sim(control.TLSCertificate)).Methods("GET", "HEAD")
}

// controlRoutes stand under /_sim. They are never subject to faults, and never journalled.
func controlRoutes(r *mux.Router) {
	r.Handle("/mvpds", sim(control.ListMVPDs)).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}", sim(control.Large(control.GetMVPD))).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}", sim(control.Large(control.PutMVPD))).Methods("PUT")
	r.Handle("/mvpds/{id}", sim(control.DeleteMVPD)).Methods("DELETE")
	r.Handle("/mvpds/{id}/subscribers", sim(control.Large(control.ListSubscribers))).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}/subscribers/{sid}", sim(control.GetSubscriber)).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}/subscribers/{sid}", sim(control.Large(control.PutSubscriber))).Methods("PUT")
	r.Handle("/mvpds/{id}/subscribers/{sid}", sim(control.Large(control.PatchSubscriber))).Methods("PATCH")
	r.Handle("/mvpds/{id}/subscribers/{sid}", sim(control.DeleteSubscriber)).Methods("DELETE")
	r.Handle("/mvpds/{id}/faults", sim(control.ListFaults)).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}/faults", sim(control.Large(control.AddFaults))).Methods("POST")
	r.Handle("/mvpds/{id}/faults", sim(control.DeleteFaults)).Methods("DELETE")
	r.Handle("/mvpds/{id}/faults/{name}", sim(control.DeleteFaults)).Methods("DELETE")
	r.Handle("/mvpds/{id}/decide", sim(control.Decide)).Methods("POST")
	r.Handle("/mvpds/{id}/logins", sim(control.StartLogin)).Methods("POST")
	r.Handle("/mvpds/{id}/logins", sim(control.RevokeLogins)).Methods("DELETE")

	r.Handle("/mvpds/{id}/broker", sim(control.GetBroker)).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}/broker", sim(control.Large(control.PatchBroker))).Methods("PATCH")
	r.Handle("/mvpds/{id}/broker/permits", sim(control.ForgetPermits)).Methods("DELETE")

	r.Handle("/sso/token", sim(control.MakeSSOToken)).Methods("POST")
	r.Handle("/sso/apple/status", sim(control.MakeFrameworkStatus)).Methods("POST")
	r.Handle("/sso/apple/response", sim(control.MakeAppleResponse)).Methods("POST")
	r.Handle("/sessions/{code}/login", sim(control.LogInByCode)).Methods("POST")
	r.Handle("/access-tokens/expire", sim(control.ExpireAccessTokens)).Methods("POST")
	r.Handle("/clients/revoke", sim(control.RevokeClients)).Methods("POST")
	r.Handle("/codes/expire", sim(control.ExpireCodes)).Methods("POST")
	r.Handle("/profiles/expire", sim(control.ExpireProfiles)).Methods("POST")
	r.Handle("/profiles/invalidate", sim(control.InvalidateProfiles)).Methods("POST")
	r.Handle("/passes/reset", sim(control.ResetPasses)).Methods("POST")
	r.Handle("/reports", sim(control.Large(control.GetReports))).Methods("GET", "HEAD")

	r.Handle("/journal", sim(control.GetJournal)).Methods("GET", "HEAD")
	r.Handle("/journal", sim(control.ClearJournal)).Methods("DELETE")
	r.Handle("/journal/events", sim(control.StreamJournal)).Methods("GET", "HEAD")
	r.Handle("/journal/entries/{entry}", sim(control.GetEntry)).Methods("GET", "HEAD")
	r.Handle("/findings", sim(control.GetFindings)).Methods("GET", "HEAD")
	r.Handle("/findings", sim(control.ClearFindings)).Methods("DELETE")
	r.Handle("/findings/expected/{rule}", sim(control.ExpectFinding)).Methods("PUT")
	r.Handle("/clock", sim(control.GetClock)).Methods("GET", "HEAD")
	r.Handle("/clock", sim(control.ChangeClock)).Methods("POST")
	r.Handle("/reset", sim(control.Reset)).Methods("POST")

	r.Handle("/sandboxes", sim(control.AtRoot(control.ListSandboxes))).Methods("GET", "HEAD")
	r.Handle("/sandboxes/{name}", sim(control.Large(control.AtRoot(control.PutSandbox)))).Methods("PUT")
	r.Handle("/sandboxes/{name}", sim(control.AtRoot(control.DeleteSandbox))).Methods("DELETE")
	r.Handle("/devices", sim(control.ListDevices)).Methods("GET", "HEAD")
	r.Handle("/devices/{id}", sim(control.MoveDevice)).Methods("PUT")
	r.Handle("/demos", sim(control.ListDemos)).Methods("GET", "HEAD")
	r.Handle("/demos/{name}", sim(control.StartDemo)).Methods("PUT")
	r.Handle("/demos/{name}/next", sim(control.PlayDemoStep)).Methods("POST")

	r.Handle("/openapi.json", sim(control.OpenAPI)).Methods("GET", "HEAD")

	r.Handle("/coverage", sim(control.GetCoverage)).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}/paths", sim(control.ListPaths)).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}/resources", sim(control.Large(control.ListResources))).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}/packages", sim(control.ListPackages)).Methods("GET", "HEAD")
	r.Handle("/mvpds/{id}/grid", sim(control.Large(control.GetGrid))).Methods("GET", "HEAD")
}

func sim(serve control.Handler) handler {
	return func(c *call) {
		(&control.Call{
			Writer: c.w, Request: c.r, Vars: c.vars, Instance: c.instance, Snapshot: c.snapshot,
			Process: c.simulator.process, Simulator: c.simulator, Guard: &c.simulator.guard,
		}).Serve(serve)
	}
}
