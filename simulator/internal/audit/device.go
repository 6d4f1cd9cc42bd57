package audit

import (
	"encoding/base64"
	"net/http"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// These are spelt as net/http stores them, which spares each lookup a conversion.
const (
	deviceIDHeader     = "Ap-Device-Identifier"
	deviceInfoHeader   = "X-Device-Info"
	identityHeader     = "Ap-Temppass-Identity"
	serviceTokenHeader = "Ad-Service-Token"
)

// isWebPage goes neither by User-Agent, since TVs send Mozilla/ too, nor by Sec-Fetch-Mode, which Node's fetch sends.
func isWebPage(r *http.Request) bool {
	return r.Header.Get("Origin") != "" || r.Header.Get("Sec-Fetch-Site") != ""
}

func (c *call) sendsDeviceInfo() bool { return c.Request.Header.Get(deviceInfoHeader) != "" }

// property gives a value of X-Device-Info as text, or nothing.
func (c *call) property(name string) string { return broker.TextOf(c.App.DeviceInfo[name]) }

func deviceInfo(_ *memory, c call) verdict {
	switch {
	case c.sendsDeviceInfo() && c.App.DeviceInfo == nil:
		return broken("The X-Device-Info of %s is not the base64 of a JSON object.", c.name())
	case !c.needsDevice() || isWebPage(c.Request):
		return keptIf(c.needsDevice() && c.sendsDeviceInfo())
	case !c.sendsDeviceInfo():
		return broken("%s has no X-Device-Info.", c.name())
	}
	missing := slices.DeleteFunc([]string{"model", "version", "osName", "osVersion"}, func(name string) bool { return c.property(name) != "" })
	if len(missing) == 0 {
		return keptIf(true)
	}
	return broken("The X-Device-Info of %s lacks %s.", c.name(), strings.Join(missing, ", "))
}

// restricted are the keys of X-Device-Info for which the header's reference lists all values.
var restricted = []struct{ name, values string }{
	{"osName", "Android, Chrome OS, Linux, Mac OS, OS X, OpenBSD, Roku OS, Windows, iOS, tvOS, webOS"},
	{"osFamily", "Android, BSD, Linux, PlayStation OS, Roku OS, Symbian, Tizen, Windows, iOS, tvOS, macOS, webOS"},
	{"osVendor", "Amazon, Apple, Google, LG, Microsoft, Mozilla, Nintendo, Nokia, Roku, Samsung, Sony, Tizen Project"},
	{"browserName", "Android Browser, Chrome, Edge, Firefox, Internet Explorer, Opera, Safari, SeaMonkey, Symbian Browser"},
	{"browserVendor", "Amazon, Apple, Google, Microsoft, Motorola, Mozilla, Netscape, Nintendo, Nokia, Samsung, Sony Ericsson"},
	{"connectionSecure", "true, false"},
	{"primaryHardwareType", "Camera, DataCollectionTerminal, Desktop, EmbeddedNetworkModule, eReader, GamesConsole, GeolocationTracker, " +
		"Glasses, MediaPlayer, MobilePhone, PaymentTerminal, PluginModem, SetTopBox, TV, Tablet, WirelessHotspot, Wristwatch, Unknown"},
}

func deviceDetails(_ *memory, c call) verdict {
	switch {
	case c.getsCredentials() && !c.sendsDeviceInfo() && !isWebPage(c.Request):
		return broken("%s has no X-Device-Info.", c.name())
	case c.App.DeviceInfo == nil:
		return verdict{}
	case c.property("connectionType") == "":
		return broken("The X-Device-Info of %s lacks connectionType.", c.name())
	}
	for _, property := range restricted {
		value := c.property(property.name)
		if value != "" && !slices.ContainsFunc(strings.Split(property.values, ", "), func(listed string) bool { return strings.EqualFold(listed, value) }) {
			return broken("The %s in X-Device-Info is %s, which is none of %s.", property.name, quote(value), property.values)
		}
	}
	return keptIf(true)
}

// deviceID asks for the published spelling. A lenient reading would take an id that was never encoded, such as a UUID, for base64.
func deviceID(_ *memory, c call) verdict {
	header := c.Request.Header.Get(deviceIDHeader)
	if header == "" && c.needsDevice() {
		return broken("%s has no AP-Device-Identifier.", c.name())
	}
	encoded, isFingerprint := strings.CutPrefix(header, "fingerprint ")
	if _, err := base64.StdEncoding.DecodeString(encoded); header == "" || isFingerprint && err == nil {
		return keptIf(header != "")
	}
	return broken("The AP-Device-Identifier of %s is not fingerprint, a space, and padded standard base64.", c.name())
}
