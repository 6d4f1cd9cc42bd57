package container_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
)

func TestCappedImageHoldsAllStoresFullAtOnce(t *testing.T) {
	c := startCapped(t)
	c.try(t, "logins", c.floodLogins)
	c.try(t, "the broker's stores", c.floodBroker)
	c.try(t, "sandboxes that copy many faults", func(t *testing.T) {
		faults := "faults: [" + each(1000, "{name: f%d, latency: 1ms},") + "]"
		c.flood(t, 20, 1, func(n int) call {
			return put(fmt.Sprint("/_sim/mvpds/M", n), scenario(fmt.Sprint("M", n), "zoe")+faults)
		}, 201)
		c.flood(t, 200, 4, func(n int) call { return put(fmt.Sprint("/_sim/sandboxes/copy", n), "") }, 429, 201)
		c.flood(t, 200, 4, func(n int) call { return remove(fmt.Sprint("/_sim/sandboxes/copy", n)) }, 204, 404)
		c.flood(t, 20, 1, func(n int) call { return remove(fmt.Sprint("/_sim/mvpds/M", n)) }, 204)
	})
	c.try(t, "uploads and journals", func(t *testing.T) {
		c.fillJournals(t)
		c.want(t, put("/_sim/sandboxes/spare", bareScenario+"description: "+strings.Repeat("x", 1_000_000)), 201, "")
		c.flood(t, 13, 2, func(n int) call { return put(fmt.Sprint("/_sim/sandboxes/full", n), manyChannels(25_000)) }, 429, 201)
		c.want(t, remove("/_sim/sandboxes/spare"), 204, "")
	})
	c.try(t, "large work on top", func(t *testing.T) {
		var both sync.WaitGroup
		defer both.Wait()
		both.Go(func() {
			for range 3 {
				if got := c.do(put("/_sim/mvpds/M", manyValues())); got.status != 422 && got.status != 429 && got.status != 503 {
					t.Errorf("got %d %.200s", got.status, got.text)
				}
			}
		})
		both.Go(func() {
			for range 3 {
				if got := c.do(ask("", signed(stuffed(strings.Repeat(`<a b=""/>c`, 99_000))))); got.status != 200 && got.status != 503 {
					t.Errorf("got %d %.200s", got.status, got.text)
				}
			}
		})
	})
	c.slowClients(t)
}

func (c *capped) floodLogins(t *testing.T) {
	long := strings.Repeat("x", 2000)
	authorize := "/oauth/authorize?" + url.Values{
		"response_type": {"code"}, "client_id": {long[:200]}, "redirect_uri": {"https://broker.example.com/" + long}, "state": {long}, "scope": {long[:500]},
	}.Encode()
	// What is stored must not keep the rest of its request alive.
	ballast := "&more=" + strings.Repeat("x", 100_000)
	authn := base64.StdEncoding.EncodeToString([]byte(`<AuthnRequest xmlns="urn:oasis:names:tc:SAML:2.0:protocol" ID="_1" Version="2.0" ` +
		`IssueInstant="2030-01-01T00:00:00Z" AssertionConsumerServiceURL="https://broker.example.com/` + long + `">` +
		`<Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">` + long[:200] + `</Issuer></AuthnRequest>`))
	c.flood(t, 2000, 8, always(submit("/_sim/mvpds/ExampleCable/logins", `{"subscriber": "bob"}`)), 201)
	c.flood(t, 500, 8, always(fetch(authorize)), 200)
	c.flood(t, 100, 8, always(submit("/saml/sso", "username=bob&password=password&SAMLRequest="+url.QueryEscape(authn)+ballast)), 200)
	c.flood(t, 1000, 8, always(submit(authorize, "username=bob&password=password"+ballast)), 302, 303)
}

func (c *capped) floodBroker(t *testing.T) {
	var granted struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
		Token  string `json:"access_token"`
	}
	obtain := func(call call) {
		c.flood(t, 500, 8, always(call), 201)
		if err := json.Unmarshal([]byte(c.want(t, call, 201, "").text), &granted); err != nil {
			t.Fatal(err)
		}
	}
	obtain(submit("/o/client/register", `{"software_statement": "`+strings.Repeat("x", 10_000)+`"}`))
	obtain(submit("/o/client/token", url.Values{"grant_type": {"client_credentials"}, "client_id": {granted.ID}, "client_secret": {granted.Secret}}.Encode()))
	device := func(n int) string { return fmt.Sprintf("%01024d", n) }
	fromDevice := func(n int, path, body string) call {
		return call{"POST", "/api/v2/Demo" + path, body, http.Header{
			"Authorization":        {"Bearer " + granted.Token},
			"Ap-Device-Identifier": {"fingerprint " + base64.StdEncoding.EncodeToString([]byte(device(n)))},
		}}
	}
	session := "mvpd=ExampleCable&domainName=app.example.com&redirectUrl=" + strings.ReplaceAll(padded("https://app.example.com/", 4096), " ", "x")
	c.flood(t, 6000, 8, func(n int) call { return fromDevice(n, "/sessions", session) }, 200)
	const devices = 400
	c.flood(t, devices, 8, func(n int) call {
		return submit("/_sim/mvpds/ExampleCable/logins", `{"subscriber": "bob", "service_provider": "Demo", "device": "`+device(n)+`"}`)
	}, 201)
	resource := "<rss><channel><title>NewsNow</title><item><guid>" + strings.Repeat("x", 32_000) + "</guid></item></channel></rss>"
	c.flood(t, devices, 8, func(n int) call {
		return fromDevice(n, "/decisions/authorize/ExampleCable", `{"resources": ["`+resource+`"]}`)
	}, 200)
	c.want(t, fetch("/_sim/reports"), 200, "xxx")
	c.flood(t, 8, 8, always(fetch("/_sim/reports")), 200, 503)

	// Each of these holds a second connection, from the broker to its MVPD.
	c.want(t, submit("/_sim/mvpds/ExampleCable/faults", "{fail: hang, when: {resource: KidsZone}}"), 201, "")
	waiting := fromDevice(devices-1, "/decisions/authorize/ExampleCable", `{"resources": ["KidsZone"]}`)
	answered(t, c.crowd(t, 3000, waiting.wire()), 200, 503, broken)
}
