package restv2_test

import (
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func TestWhatAnAppSeesOfAPass(t *testing.T) {
	t.Parallel()
	const outOfTime, noIdentity = "temporary_access_duration_limit_exceeded", "invalid_header_identity_for_temporary_access"
	a := start(t, "temp-pass").using("TempPass")
	same(t, "the step", a.session().step(), "authorize/direct/temporary")
	a.get("profiles/TempPass").has(200, `"issuer":"Adobe","type":"temporary"`, `"expiration_date"`)
	d := a.authorize("Anything", "permit")
	same(t, "source and TTL", d.Source+" "+d.ttl().String(), "temppass 10m0s")
	a.advance(10 * time.Minute)
	a.authorize("Anything", outOfTime)
	a.get("profiles/TempPass").has(403, outOfTime)
	a.call("DELETE", "/reset-tempass/v3/reset?requestor_id=Demo&mvpd_id=MeadowCable", "").has(400, "invalid_parameter_mvpd")
	a.call("DELETE", "/reset-tempass/v3/reset?requestor_id=Demo&mvpd_id=TempPass&device_id=all", "").has(204)
	a.authorize("Anything", "permit")

	a.using("PromoPass").authorize("one", noIdentity)
	a.get("profiles/PromoPass").has(400, noIdentity)
	pat := a.using("PromoPass").with("AP-TempPass-Identity", encode(`{"email": "pat@example.com"}`))
	pat.authorize("one", "permit")
	pat.get("profiles/PromoPass").has(200, `"remaining_resources":{"value":1`, `"used_assets":{"value":["one"]`)
	a.call("DELETE", "/reset-tempass/v3/reset/generic?requestor_id=Demo&mvpd_id=PromoPass&key=pat@example.com", "").has(204)
	pat.get("profiles/PromoPass").has(200, `"remaining_resources":{"value":2`, `"used_assets":{"value":[]`)
}

const oneTitle = tiny + "broker: {temp_passes: [{id: One, ttl: 1h, max_resources: 1}]}"

func TestAResetTakesADeviceInEverySpelling(t *testing.T) {
	t.Parallel()
	const reset = "/reset-tempass/v3/reset?mvpd_id=One&requestor_id=Demo&device_id="
	a := start(t, oneTitle).on("tv~tv~").using("One").with("AP-TempPass-Identity", encode(`{"user": "pat"}`))
	for _, id := range []string{"tv~tv~", "dHZ%2BdHZ%2B", "dHZ+dHZ+", "fingerprint%20dHZ+dHZ+"} {
		a.authorize("News", "permit")
		a.call("DELETE", reset+"another", "").has(204)
		a.noted(scenarios.EndpointBroker, "Passes reset: 0.")
		a.authorize("Sports", "temporary_access_resources_limit_exceeded")
		a.call("DELETE", reset+id, "").has(204)
		a.noted(scenarios.EndpointBroker, "Passes reset: 1.")
		a.get("profiles/One").has(200, `"remaining_resources":{"value":1`)
	}
	a.call("DELETE", "/reset-tempass/v3/reset?mvpd_id=One", "").has(400).hints("requestor_id: ")
}
