package restv2

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// readProperties gives all that a call says of its device. What X-Device-Info leaves out comes from the request itself.
func readProperties(c *Call) map[broker.Property]string {
	properties := map[broker.Property]string{"originalUserAgent": broker.Clip(c.Request.UserAgent(), longestProperty)}
	for _, name := range [...]broker.Property{
		"version", "manufacturer", "vendor", "osFamily", "osVendor", "osVersion", "browserName", "browserVendor", "browserVersion", "userAgent",
		"displayWidth", "displayHeight", "displayPpi", "diagonalScreenSize",
		"connectionPort", "connectionType", "connectionSecure", "applicationId",
	} {
		if value := c.deviceInfo.get(name); value != "" {
			properties[name] = value
		}
	}
	return properties
}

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
func describeDevice(d broker.Device) (body deviceBody) {
	p := d.Properties
	body.Type, _ = d.Kind()
	body.Model, body.Version, body.ApplicationID = d.Model, readVersion(p["version"]), p["applicationId"]
	body.Hardware.productBody, body.Hardware.Manufacturer = productBody{d.Model, p["vendor"], body.Version}, p["manufacturer"]
	body.OperatingSystem.productBody, body.OperatingSystem.Family = productBody{d.OSName, p["osVendor"], readVersion(p["osVersion"])}, p["osFamily"]
	body.Browser.productBody = productBody{p["browserName"], p["browserVendor"], readVersion(p["browserVersion"])}
	body.Browser.UserAgent, body.Browser.OriginalUserAgent = cmp.Or(p["userAgent"], p["originalUserAgent"]), p["originalUserAgent"]
	body.Display.Name, body.Display.DiagonalSize = "DISPLAY", p["diagonalScreenSize"]
	body.Display.Width, body.Display.Height, body.Display.PPI = number(p["displayWidth"]), number(p["displayHeight"]), number(p["displayPpi"])
	body.Connection.Port = p["connectionPort"]
	body.Connection.Secure, body.Connection.Type = p["connectionSecure"] == "true", p["connectionType"]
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
