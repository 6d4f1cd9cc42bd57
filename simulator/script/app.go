package script

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/restv2"
)

const (
	defaultRequestor = "ExampleNetwork"
	// appPage is where a login or a logout ends. It is never fetched.
	appPage = "https://app.example.com/done"

	jsonType = "application/json"
	formType = "application/x-www-form-urlencoded"
)

// device is what the player's app runs on.
type device struct {
	// identifier is the value of AP-Device-Identifier.
	identifier string
	platform   scenarios.Platform
	// cookies are those of the last login's browser, which a logout needs.
	cookies http.CookieJar
}

// app is a programmer's app on one device, as it calls the broker in one step.
type app struct {
	*call
	device    *device
	requestor string
	provider  scenarios.MVPDID
	header    http.Header
}

// brokerError is an error of REST API V2.
type brokerError struct {
	Code    scenarios.ErrorCode `json:"code"`
	Message string              `json:"message"`
	Details string              `json:"details"`
	Action  client.ErrorAction  `json:"action"`
	// hint is the cause that the broker gave in a header.
	hint string
}

func (e *brokerError) text() string {
	return strings.TrimSpace(e.Message + " " + cmp.Or(e.Details, e.hint))
}

func (e *brokerError) Error() string { return string(e.Code) + circumstances(e.text()) }

// openApp registers the app, if this is the requestor's first step.
func (c *call) openApp(ctx context.Context, visit *scenarios.Visit) (*app, error) {
	name := fold(cmp.Or(visit.Device, string(visit.Subscriber), "viewer"))
	if c.devices[name] == nil {
		c.devices[name] = &device{identifier: "fingerprint " + encode(name+"-"+c.run)}
	}
	a := &app{call: c, device: c.devices[name], requestor: visit.Requestor, provider: cmp.Or(visit.MVPD, c.scenario.MVPD.ID), header: http.Header{}}
	if listed := c.scenario.Broker.ServiceProviders; a.requestor == "" && len(listed) > 0 {
		a.requestor = listed[0]
	}
	a.requestor = cmp.Or(a.requestor, defaultRequestor)
	a.device.platform = cmp.Or(visit.Platform, a.device.platform)
	if a.device.platform != "" {
		a.header.Set("X-Device-Info", encode(deviceInfo(a.device.platform)))
	}
	if visit.IP.IsValid() {
		a.header.Set("X-Forwarded-For", visit.IP.Addr().String())
	}
	a.header.Set("AP-Device-Identifier", a.device.identifier)
	if err := a.addSignOn(ctx, visit, name); err != nil {
		return nil, err
	}
	return a, a.register(ctx)
}

func encode(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

// deviceInfo describes a device of the platform. For a category, it describes a device that belongs to no named platform.
func deviceInfo(platform scenarios.Platform) string {
	facts := map[scenarios.Platform][3]string{
		scenarios.PlatformDesktop:     {"Desktop", "PC", "Linux"},
		scenarios.PlatformMobile:      {"MobilePhone", "Phone", "Other"},
		scenarios.PlatformTVConnected: {"SetTopBox", "Box", "Other"},
		scenarios.PlatformIOS:         {"MobilePhone", "iPhone", "iOS"},
		scenarios.PlatformAndroid:     {"MobilePhone", "Phone", "Android"},
		scenarios.PlatformTVOS:        {"SetTopBox", "AppleTV", "tvOS"},
		scenarios.PlatformRoku:        {"SetTopBox", "Roku", "Roku OS"},
		scenarios.PlatformFireTV:      {"SetTopBox", "AFTMM", "Fire OS"},
	}[platform]
	return `{"primaryHardwareType":"` + facts[0] + `","model":"` + facts[1] + `","osName":"` + facts[2] + `"}`
}

func (a *app) register(ctx context.Context) error {
	if a.accessTokens[a.requestor] == "" {
		var credentials struct {
			ID     string `json:"client_id"`
			Secret string `json:"client_secret"`
		}
		var token struct {
			Value string `json:"access_token"`
		}
		statement := request{method: http.MethodPost, url: a.control.URL() + "/o/client/register", body: []byte(`{"software_statement":"mvpdsim run"}`), quiet: true}
		if err := fetch(ctx, a, statement, jsonType, &credentials); err != nil {
			return err
		}
		form := url.Values{"grant_type": {"client_credentials"}, "client_id": {credentials.ID}, "client_secret": {credentials.Secret}}
		grant := request{method: http.MethodPost, url: a.control.URL() + "/o/client/token", body: []byte(form.Encode()), quiet: true}
		if err := fetch(ctx, a, grant, formType, &token); err != nil {
			return err
		}
		a.accessTokens[a.requestor] = token.Value
	}
	a.header.Set("Authorization", "Bearer "+a.accessTokens[a.requestor])
	return nil
}

// api gives the URL of a call of REST API V2.
func (a *app) api(segments ...string) string {
	target := a.control.URL() + "/api/v2/" + url.PathEscape(a.requestor)
	for _, segment := range segments {
		target += "/" + url.PathEscape(segment)
	}
	return target
}

// fetch makes a call of the broker. Its refusal is a *brokerError.
func fetch[Out any](ctx context.Context, a *app, r request, contentType string, out *Out) error {
	r.header = a.header.Clone()
	if contentType != "" {
		r.header.Set("Content-Type", contentType)
	}
	got, err := a.send(ctx, r)
	if err != nil {
		return err
	}
	if got.status < http.StatusMultipleChoices {
		if err := json.Unmarshal(got.body, out); err != nil {
			return broken(scenarios.BrokenUnreadable, "the answer is not the broker's JSON")
		}
		return nil
	}
	var refusal struct {
		brokerError
		// Registration has an error format of its own.
		OAuthCode scenarios.ErrorCode `json:"error"`
	}
	if json.Unmarshal(got.body, &refusal) != nil || cmp.Or(refusal.Code, refusal.OAuthCode) == "" {
		return got.httpError()
	}
	refusal.Code, refusal.hint = cmp.Or(refusal.Code, refusal.OAuthCode), got.header.Get(restv2.HintHeader)
	return &refusal.brokerError
}
