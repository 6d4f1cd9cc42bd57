package restv2

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"maps"
	"mime"
	"net/url"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

const formType = "application/x-www-form-urlencoded"

// suspect refuses, under broker.strict, what we only suspect that the real service refuses. Otherwise it tells the audit.
func (c *Call) suspect(code scenarios.ErrorCode, format string, args ...any) error {
	cause := fmt.Sprintf(format, args...)
	if c.caller.Settings().Strict {
		return broker.Fail(code, "broker.strict: %s.", cause)
	}
	c.App.Suspect = cmp.Or(c.App.Suspect, cause)
	return nil
}

// checkEncoding suspects a body of the wrong type and a repeated parameter. No code is published for
// these, so a call gets that of its main parameter.
func checkEncoding(c *Call) error {
	wanted, code := formType, broker.InvalidMVPD
	switch c.Endpoint {
	case scenarios.EndpointRegister:
		wanted, code = "application/json", broker.InvalidRequest
	case scenarios.EndpointToken:
		code = broker.InvalidRequest
	case scenarios.EndpointAuthorize, scenarios.EndpointPreauthorize:
		wanted, code = "application/json", broker.InvalidResources
	}
	if sent := c.Request.Header.Get("Content-Type"); len(c.Body) > 0 && sent != wanted {
		if given, _, _ := mime.ParseMediaType(sent); given != wanted {
			return c.suspect(code, "the Content-Type must be %s, not %.100q", wanted, sent)
		}
	}
	if wanted != formType {
		return nil
	}
	name := repeated(c.form())
	if code == broker.InvalidMVPD && (name == "redirectUrl" || name == "domainName") {
		code = broker.InvalidRedirectURL
	}
	if name != "" {
		return c.suspect(code, "the parameter %.100q is given more than once", name)
	}
	return nil
}

// repeated names a parameter that is given more than once, or nothing.
func repeated(form url.Values) string {
	for _, name := range slices.Sorted(maps.Keys(form)) {
		if len(form[name]) > 1 {
			return name
		}
	}
	return ""
}

// checkDevice refuses a call that names no device, and suspects an identifier that can be read but is not as published.
func checkDevice(c *Call) error {
	if c.caller.Device.ID == "" {
		return broker.Fail(broker.InvalidDevice, "Send AP-Device-Identifier: fingerprint BASE64, with the base64 of an id of 1 to %d bytes.", broker.LongestDevice)
	}
	published := "fingerprint " + base64.StdEncoding.EncodeToString([]byte(c.caller.Device.ID))
	if sent := c.Request.Header[deviceHeader]; len(sent) != 1 || sent[0] != published {
		return c.suspect(broker.InvalidDevice, "send one AP-Device-Identifier, with fingerprint in lower case and padded standard base64")
	}
	return nil
}
