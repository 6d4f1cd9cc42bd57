package restv2

import (
	"encoding/base64"
	"maps"
	"mime"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

const formType = "application/x-www-form-urlencoded"

// strict reports whether broker.strict is set for the call's MVPD or, with none, for the first.
func (c *Call) strict() bool { return c.caller.Settings().Strict }

// checkEncoding refuses, under broker.strict, a body of the wrong type and a repeated parameter.
// Only the token call has a published code for these, so the others get that of their main parameter.
func checkEncoding(c *Call) error {
	if !c.strict() {
		return nil
	}
	wanted, code := formType, broker.InvalidMVPD
	switch c.Endpoint {
	case scenarios.EndpointRegister:
		wanted, code = "application/json", broker.InvalidRequest
	case scenarios.EndpointToken:
		code = broker.InvalidRequest
	case scenarios.EndpointAuthorize, scenarios.EndpointPreauthorize:
		wanted, code = "application/json", broker.InvalidResources
	}
	sent := c.Request.Header.Get("Content-Type")
	if given, _, _ := mime.ParseMediaType(sent); len(c.Body) > 0 && given != wanted {
		return broker.Fail(code, "broker.strict: the Content-Type must be %s, not %.100q.", wanted, sent)
	}
	parameters := c.Request.URL.Query()
	if wanted == formType {
		parameters = c.form()
	}
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		if len(parameters[name]) == 1 {
			continue
		}
		if code == broker.InvalidMVPD && (name == "redirectUrl" || name == "domainName") {
			code = broker.InvalidRedirectURL
		}
		return broker.Fail(code, "broker.strict: the parameter %.100q is given more than once.", name)
	}
	return nil
}

// checkDeviceSpelling refuses, under broker.strict, a device identifier that can be read but is not as published.
func checkDeviceSpelling(c *Call) error {
	if !c.strict() {
		return nil
	}
	published := "fingerprint " + base64.StdEncoding.EncodeToString([]byte(c.caller.Device.ID))
	if strings.Join(c.Request.Header.Values("AP-Device-Identifier"), ",") != published {
		return broker.Fail(broker.InvalidDevice, "broker.strict: send one AP-Device-Identifier, with fingerprint in lower case and padded standard base64.")
	}
	return nil
}
