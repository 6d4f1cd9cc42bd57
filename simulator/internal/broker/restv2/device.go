package restv2

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

type deviceBody struct {
	Type     string      `json:"type"`
	Model    string      `json:"model"`
	Version  versionBody `json:"version"`
	Hardware struct {
		productBody
		Manufacturer string `json:"manufacturer"`
	} `json:"hardware"`
	OperatingSystem struct {
		productBody
		Family string `json:"family"`
	} `json:"operatingSystem"`
	Browser struct {
		productBody
		UserAgent         string `json:"userAgent"`
		OriginalUserAgent string `json:"originalUserAgent"`
	} `json:"browser"`
	Display struct {
		productBody
		Width        int    `json:"width"`
		Height       int    `json:"height"`
		PPI          int    `json:"ppi"`
		DiagonalSize string `json:"diagonalSize"`
	} `json:"display"`
	ApplicationID string `json:"applicationId"`
	// Connection has no ipAddress: the guide shows a string, and a client made from the OpenAPI file wants an object.
	Connection struct {
		Port   string `json:"port"`
		Secure bool   `json:"secure"`
		Type   string `json:"type"`
	} `json:"connection"`
}

type productBody struct {
	Name    string      `json:"name"`
	Vendor  string      `json:"vendor"`
	Version versionBody `json:"version"`
}

type versionBody struct {
	Major   int    `json:"major"`
	Minor   int    `json:"minor"`
	Patch   int    `json:"patch"`
	Profile string `json:"profile"`
}

// describeDevice has every published field. What the app did not say is empty or 0.
func describeDevice(c *Call) (body deviceBody) {
	d, get := &c.caller.Device, c.deviceInfo.get
	userAgent := broker.Clip(c.Request.UserAgent(), longestProperty)
	body.Type, _ = d.Kind()
	body.Model, body.Version, body.ApplicationID = d.Model, readVersion(get("version")), get("applicationId")
	body.Hardware.productBody, body.Hardware.Manufacturer = productBody{d.Model, get("vendor"), body.Version}, get("manufacturer")
	body.OperatingSystem.productBody, body.OperatingSystem.Family = productBody{d.OSName, get("osVendor"), readVersion(get("osVersion"))}, get("osFamily")
	body.Browser.productBody = productBody{get("browserName"), get("browserVendor"), readVersion(get("browserVersion"))}
	body.Browser.UserAgent, body.Browser.OriginalUserAgent = cmp.Or(get("userAgent"), userAgent), userAgent
	body.Display.Name, body.Display.DiagonalSize = "DISPLAY", get("diagonalScreenSize")
	body.Display.Width, body.Display.Height, body.Display.PPI = number(get("displayWidth")), number(get("displayHeight")), number(get("displayPpi"))
	body.Connection.Port = get("connectionPort")
	body.Connection.Secure, body.Connection.Type = get("connectionSecure") == "true", get("connectionType")
	return body
}

// readVersion reads up to three numbers, as in 11.2.1. The profile is what follows them.
func readVersion(text string) versionBody {
	profile := strings.TrimLeft(text, "0123456789.")
	numbers := strings.Split(strings.TrimSuffix(text, profile)+"..", ".")
	return versionBody{number(numbers[0]), number(numbers[1]), number(numbers[2]), strings.TrimLeft(profile, "-_ ")}
}

// number is 0 for a text that is no 32-bit number, which is the published type.
func number(text string) int {
	n, err := strconv.ParseInt(text, 10, 32)
	if err != nil {
		return 0
	}
	return int(n)
}
