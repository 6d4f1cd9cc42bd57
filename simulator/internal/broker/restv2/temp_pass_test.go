package restv2_test

import (
	"crypto/sha256"
	"fmt"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const (
	outOfTime      = "temporary_access_duration_limit_exceeded"
	outOfResources = "temporary_access_resources_limit_exceeded"
)

func TestABasicPassRunsFromTheFirstAuthorization(t *testing.T) {
	t.Parallel()
	a := start(t, "temp-pass").using("TempPass")
	same(t, "the step", a.session().step(), "authorize/direct/temporary")
	a.get("profiles/TempPass").has(200, `"issuer":"Adobe","type":"temporary"`, `"expiration_date"`)
	same(t, "preauthorized", a.preauthorize("Anything"), "permit")
	a.get("profiles").has(200, noProfiles)
	a.advance(time.Hour)
	d := a.authorize("Anything", "permit")
	same(t, "source and TTL", d.Source+" "+d.ttl().String(), "temppass 10m0s")
	a.get("profiles").has(200, `"temporary"`)
	a.on("phone").authorize("Anything", "permit")
	a.get("logout/TempPass?redirectUrl="+appPage).has(200, `"complete"`)
	a.advance(10 * time.Minute)
	a.authorize("Anything", outOfTime)
	a.get("profiles/TempPass").has(403, outOfTime)
	a.get("profiles").has(200, noProfiles)

	const reset = "/reset-tempass/v3/reset?mvpd_id=TempPass&requestor_id="
	a.call("DELETE", reset+"Rival", "").has(204)
	a.authorize("Anything", outOfTime)
	a.call("DELETE", reset+"Demo&device_id=tv", "").has(204)
	a.authorize("Anything", "permit")
	a.on("phone").authorize("Anything", outOfTime)
	a.call("DELETE", reset+"Demo&device_id=all", "").has(204)
	a.on("phone").authorize("Anything", "permit")
	a.call("DELETE", "/reset-tempass/v3/reset?requestor_id=Demo&mvpd_id=MeadowCable", "").has(400, "invalid_parameter_mvpd")
	a.asked(0)
}

func TestAPromotionalPassFollowsDeviceAndIdentity(t *testing.T) {
	t.Parallel()
	a := start(t, "temp-pass").using("PromoPass")
	as := func(device, email string) *app {
		return a.on(device).with("AP-TempPass-Identity", encode(`{"email": "`+email+`"}`))
	}
	pat := as("tv", "pat@example.com")
	pat.get("profiles/PromoPass").has(200, `"remaining_resources":{"value":2`, `"used_assets":{"value":[]`)
	pat.authorize("one", "permit")
	pat.authorize(mrss("Cinema", "one", "tv-g"), "permit")
	pat.get("profiles/PromoPass").has(200, `"remaining_resources":{"value":1`, `"used_assets":{"value":["one"]`)
	as("phone", "pat@example.com").authorize("two", "permit")
	as("phone", "sam@example.com").authorize("three", outOfResources)
	same(t, "preauthorized", pat.preauthorize("one", "three"), "permit "+outOfResources)
	pat.get("profiles/PromoPass").has(403, outOfResources)
	kim := as("tablet", "kim@example.com")
	kim.authorize("three", "permit")

	for _, key := range []string{"pat@example.com", fmt.Sprintf("%x", sha256.Sum256([]byte("pat@example.com")))} {
		a.call("DELETE", "/reset-tempass/v3/reset/generic?requestor_id=Demo&mvpd_id=PromoPass&key="+key, "").has(204)
		pat.get("profiles/PromoPass").has(200, `"remaining_resources":{"value":2`)
		pat.authorize("three", "permit")
	}
	kim.get("profiles/PromoPass").has(200, `"remaining_resources":{"value":1`)
	a.advance(24 * time.Hour)
	as("tv", "pat@example.com").authorize("three", outOfTime)
}

const oneTitle = tiny + "broker: {temp_passes: [{id: One, ttl: 1h, max_resources: 1}, {id: Two, ttl: 1h, max_resources: 2}]}"

func TestAResetTakesADeviceInEverySpelling(t *testing.T) {
	t.Parallel()
	const reset = "/reset-tempass/v3/reset?mvpd_id=One&requestor_id=Demo&device_id="
	a := start(t, oneTitle).on("tv~tv~").using("One")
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

func TestTheListOfProfilesFollowsAPassToANewDevice(t *testing.T) {
	t.Parallel()
	a := start(t, oneTitle).using("Two")
	pat := a.with("AP-TempPass-Identity", encode(`{"email":"pat@example.com"}`))
	pat.authorize("News", "permit")
	pat.on("phone").get("profiles").has(200, `"used_assets":{"value":["News"]`)
	a.on("phone").get("profiles").has(200, noProfiles)
	a.with("AP-TempPass-Identity", "nonsense").get("profiles").has(200, `"Two"`)
}
