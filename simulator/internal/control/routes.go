package control

// Route is one operation under /_sim.
type Route struct {
	Method, Path string

	serve  handler
	traits traits
}

type traits uint8

const (
	// ofMVPD is a 404 unless {id} is that of a loaded scenario.
	ofMVPD traits = 1 << iota
	// large reads YAML or builds a long answer, and so waits for other large work.
	large
	// rootOnly is a 404 under a sandbox.
	rootOnly
)

// PublicRoutes need no admin token: devices and apps' back ends call them, and they control nothing.
var PublicRoutes = []Route{
	{"POST", "/tokens/verify", taking(verifyToken), 0},
	{"GET", "/certificate.pem", signingCertificate, 0},
	{"GET", "/ca.pem", tlsAuthority, 0},
	{"GET", "/tls.pem", tlsCertificate, 0},
}

// Routes are all the others.
var Routes = []Route{
	{"GET", "/mvpds", listMVPDs, 0},
	{"GET", "/mvpds/{id}", getMVPD, ofMVPD | large},
	{"PUT", "/mvpds/{id}", putMVPD, large},
	{"DELETE", "/mvpds/{id}", deleteMVPD, ofMVPD},
	{"GET", "/mvpds/{id}/subscribers", listSubscribers, ofMVPD | large},
	{"GET", "/mvpds/{id}/subscribers/{sid}", getSubscriber, ofMVPD},
	{"PUT", "/mvpds/{id}/subscribers/{sid}", changeSubscriber, ofMVPD | large},
	{"PATCH", "/mvpds/{id}/subscribers/{sid}", changeSubscriber, ofMVPD | large},
	{"DELETE", "/mvpds/{id}/subscribers/{sid}", changeSubscriber, ofMVPD},
	{"GET", "/mvpds/{id}/faults", listFaults, ofMVPD},
	{"POST", "/mvpds/{id}/faults", addFaults, ofMVPD | large},
	{"DELETE", "/mvpds/{id}/faults", deleteFaults, ofMVPD},
	{"DELETE", "/mvpds/{id}/faults/{name}", deleteFaults, ofMVPD},
	{"GET", "/mvpds/{id}/resources", listResources, ofMVPD | large},
	{"GET", "/mvpds/{id}/packages", listPackages, ofMVPD},
	{"GET", "/mvpds/{id}/grid", getGrid, ofMVPD | large},
	{"GET", "/mvpds/{id}/paths", listPaths, ofMVPD},
	{"POST", "/mvpds/{id}/decide", taking(decide), ofMVPD},
	{"POST", "/mvpds/{id}/logins", taking(startLogin), 0}, // {id} may also be an alias, or a proxied MVPD
	{"DELETE", "/mvpds/{id}/logins", revokeLogins, ofMVPD},
	{"GET", "/mvpds/{id}/broker", getBroker, ofMVPD},
	{"PATCH", "/mvpds/{id}/broker", patchBroker, ofMVPD | large},
	{"DELETE", "/mvpds/{id}/broker/permits", forgetPermits, ofMVPD},

	{"POST", "/sso/token", taking(makeSSOToken), 0},
	{"POST", "/sso/apple/status", taking(makeFrameworkStatus), 0},
	{"POST", "/sso/apple/response", taking(makeAppleResponse), 0},
	{"POST", "/sessions/{code}/login", taking(logInByCode), 0},
	{"POST", "/access-tokens/expire", expireAccessTokens, 0},
	{"POST", "/clients/revoke", revokeClients, 0},
	{"POST", "/codes/expire", expireCodes, 0},
	{"POST", "/profiles/expire", expireProfiles, 0},
	{"POST", "/profiles/invalidate", invalidateProfiles, 0},
	{"POST", "/passes/reset", resetPasses, 0},
	{"GET", "/reports", getReports, large},

	{"GET", "/journal", getJournal, 0},
	{"DELETE", "/journal", clearJournal, 0},
	{"GET", "/journal/events", streamJournal, 0},
	{"GET", "/journal/entries/{entry}", getEntry, 0},
	{"GET", "/findings", getFindings, 0},
	{"DELETE", "/findings", clearFindings, 0},
	{"PUT", "/findings/expected/{rule}", expectFinding, 0},
	{"GET", "/coverage", getCoverage, 0},
	{"GET", "/clock", getClock, 0},
	{"POST", "/clock", taking(changeClock), 0},
	{"POST", "/reset", reset, 0},

	{"GET", "/sandboxes", listSandboxes, rootOnly},
	{"PUT", "/sandboxes/{name}", putSandbox, rootOnly | large},
	{"DELETE", "/sandboxes/{name}", deleteSandbox, rootOnly},
	{"GET", "/devices", listDevices, 0},
	{"PUT", "/devices/{id}", taking(moveDevice), 0},
	{"GET", "/demos", listDemos, 0},
	{"PUT", "/demos/{name}", taking(startDemo), 0},
	{"POST", "/demos/{name}/next", playDemoStep, 0},
	{"GET", "/openapi.json", getOpenAPI, 0},
}
