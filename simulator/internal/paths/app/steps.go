package app

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
)

// The steps that make an endpoint's usual call.
var (
	getToken     = calls(scenarios.EndpointToken)
	start        = calls(scenarios.EndpointSessions)
	read         = calls(scenarios.EndpointProfiles)
	preauthorize = calls(scenarios.EndpointPreauthorize)
	play         = calls(scenarios.EndpointAuthorize)
	logOut       = calls(scenarios.EndpointLogout)
)

func calls(endpoint scenarios.Endpoint) step { return func(v *visit) { v.Call(endpoint) } }

// startEmpty leaves all parameters to a second screen, and so gets a code whatever the MVPD's settings are.
func startEmpty(v *visit) { v.Ask(scenarios.EndpointSessions, v.Programmer.StartSession(nil), "code") }

func resumeInPart(v *visit) {
	v.Ask(scenarios.EndpointSessions, actor.PostForm(v.Programmer.URL("sessions", "{code}"), url.Values{"domainName": v.SessionForm()["domainName"]}))
}

func mistypeCode(v *visit) {
	v.Ask(scenarios.EndpointSessions, actor.Get(v.Programmer.URL("sessions", "0000000"))) // no code has a zero
}

func readByCode(v *visit) { v.Ask(scenarios.EndpointProfiles, v.Programmer.ProfileByCode("{code}")) }

// ends expires or revokes something that an earlier call was given.
func ends(route string, which client.Selection) step {
	return func(v *visit) { v.control(paths.ControlPost(route, which)) }
}

func endsProfile(route string) step {
	return func(v *visit) { v.setUp(paths.ControlPost(route, client.Selection{Device: v.Device})) }
}

// degraded switches the broker to a degradation rule, unless the programmer has one of its own.
func degraded(rule scenarios.Degradation) step {
	return func(v *visit) {
		own := v.application.Degradation
		v.need(own == "" || own == rule, "the application has the degradation "+string(own))
		v.degradation = rule
	}
}

var asksMVPD = degraded(scenarios.NoDegradation)

func asksForLogin(v *visit) {
	v.need(v.application.Degradation != scenarios.AuthNAll, "under the application's degradation AuthNAll nobody has to log in")
}

func logsOutAtMVPD(v *visit) {
	v.need(v.settings.Logout != scenarios.LogoutNone, "broker.logout is none")
}

func logsOutAtBroker(v *visit) {
	v.need(v.settings.Logout == scenarios.LogoutNone, "every logout goes on at the MVPD")
}

// canEncrypt stops an app whose profiles may be refused for want of a certificate.
func canEncrypt(v *visit) {
	if len(v.application.Encrypt) > 0 && v.application.Key() == nil {
		v.stop(obstacle{why: "the application encrypts attributes, and has no certificate", undecided: true})
	}
}

// flood switches the throttle on and spends an address's allowance, as a dozen devices behind it would within one second.
func flood(v *visit) {
	const devices = 12
	v.need(*cmp.Or(v.application.Throttle, new(true)), "the application has its throttle off")
	v.Pause = nil
	v.control(v.patchBroker(map[string]any{"throttle": true}))
	v.control(paths.ControlPost("/clock", api.ClockChange{Freeze: new(true)}))
	for i := range devices {
		v.useDevice(v.Device + "/" + client.DeviceID(strconv.Itoa(i)))
		read(v)
	}
}

func withPass(v *visit) {
	if v.need(len(v.settings.TempPasses) > 0, "broker.temp_passes is empty") {
		v.usePass(slices.MinFunc(v.settings.TempPasses, func(a, b scenarios.TempPass) int { return cmp.Compare(a.TTL, b.TTL) }))
	}
}

func withPromotion(v *visit) {
	i := slices.IndexFunc(v.settings.TempPasses, func(pass scenarios.TempPass) bool { return pass.MaxResources > 0 })
	if v.need(i >= 0, "none of broker.temp_passes has max_resources") {
		v.usePass(v.settings.TempPasses[i])
	}
}

func (v *visit) usePass(pass scenarios.TempPass) {
	v.pass, v.MVPD = &pass, pass.ID
	v.setUp(paths.FreezeIfBrief(pass.TTL)...)
	if pass.MaxResources > 0 {
		v.Headers[actor.IdentityHeader] = actor.PassIdentity(string(v.Device))
	}
}

// resetPass lets the path be taken again.
func resetPass(v *visit) {
	query := url.Values{"requestor_id": {v.programmer}, "mvpd_id": {string(v.MVPD)}, "device_id": {string(v.Device)}}
	v.Ask(scenarios.EndpointBroker, actor.Request{Method: http.MethodDelete, URL: "/reset-tempass/v3/reset?" + query.Encode()})
}

// outlastPass also gives up the access token, if that may not last as long as the pass.
func outlastPass(v *visit) {
	const safe = scenarios.Duration(5 * time.Hour) // a token lasts six
	v.control(advance(v.pass.TTL))
	v.HasToken = v.pass.TTL < safe
}

// useUpPass plays one title more than a promotional pass allows.
func useUpPass(v *visit) {
	for i := range v.pass.MaxResources + 1 {
		v.Resource = "title-" + strconv.Itoa(i+1)
		play(v)
	}
}

// breaksMVPD adds a fault, if that causes the error: a hang gives one of two, and no fault reaches an outside PDP.
func breaksMVPD(kind scenarios.FailureKind, code scenarios.ErrorCode) step {
	return func(v *visit) {
		overBudget := v.settings.Budget > 0 && v.settings.Budget <= v.settings.Timeout
		causes := v.settings.PDPURL == "" && (kind != scenarios.FailHang || overBudget == (code == broker.OverBudget))
		v.need(causes, "the MVPD's failure gives another error")
		v.setUp(paths.ControlPost(v.Route("/faults"), scenarios.Fault{Name: "outage", Fail: &scenarios.Failure{Kind: kind}}))
	}
}

// injects is the way to any error: a fault that gives it once, at a call that may have it.
func injects(code scenarios.ErrorCode) step {
	endpoint := scenarios.EndpointAuthorize
	switch code {
	case broker.PreauthorizationDenied:
		endpoint = scenarios.EndpointPreauthorize
	case broker.InvalidRedirectURL:
		endpoint = scenarios.EndpointSessions
	case broker.InvalidRedirectURI, broker.InvalidStatement, "unapproved_software_statement":
		endpoint = scenarios.EndpointRegister
	case broker.InvalidRequest, broker.InvalidClient, broker.UnsupportedGrant, "unauthorized_client":
		endpoint = scenarios.EndpointToken
	}
	return func(v *visit) {
		v.need(!v.NotFirst || !paths.IsBeforeToken(endpoint), paths.WhyOnlyFirst(endpoint))
		v.setUp(paths.ControlPost(v.Route("/faults"), scenarios.Fault{
			Name: "injected-error", When: scenarios.When{Endpoint: []scenarios.Endpoint{endpoint}}, First: 1,
			Fail: &scenarios.Failure{Kind: scenarios.FailError, Code: code},
		}))
		v.Call(endpoint)
	}
}
