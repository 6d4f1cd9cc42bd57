package broker

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// DeviceID names a device, as its app does in AP-Device-Identifier.
type DeviceID string

// Device is what a call says about the viewer's device.
type Device struct {
	ID DeviceID
	Traits
	// Description is all that the app says of the device, in the API's shape. Only a session keeps it, for a second screen.
	Description any
}

// Traits are all optional.
type Traits struct {
	Model, OSName, Hardware string
}

// Classify gives the platform and its category, as far as they can be told.
func (t Traits) Classify() (platform, category scenarios.Platform) {
	squeeze := func(text string) string { return strings.ToLower(strings.ReplaceAll(text, " ", "")) }
	osName, model := squeeze(t.OSName), squeeze(t.Model)
	is := func(text string, starts ...string) bool {
		return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(text, start) })
	}
	switch {
	case is(osName, "roku") || is(model, "roku"):
		platform, category = scenarios.PlatformRoku, scenarios.PlatformTVConnected
	case is(osName, "tvos") || is(model, "appletv"):
		platform, category = scenarios.PlatformTVOS, scenarios.PlatformTVConnected
	case is(osName, "fire") || is(model, "aft", "firetv"):
		platform, category = scenarios.PlatformFireTV, scenarios.PlatformTVConnected
	case is(osName, "ios", "ipados", "iphone"):
		platform, category = scenarios.PlatformIOS, scenarios.PlatformMobile
	case is(osName, "androidtv"):
		platform, category = scenarios.PlatformAndroid, scenarios.PlatformTVConnected
	case is(osName, "android"):
		platform, category = scenarios.PlatformAndroid, scenarios.PlatformMobile
	case is(osName, "tizen", "webos"):
		category = scenarios.PlatformTVConnected
	case is(osName, "windows", "mac", "osx", "linux", "chrome"):
		category = scenarios.PlatformDesktop
	}
	_, ofHardware := t.Kind()
	return platform, cmp.Or(ofHardware, category)
}

// Kind gives the hardware type as Adobe spells it, and its category.
func (t Traits) Kind() (string, scenarios.Platform) {
	for _, known := range [...]struct {
		name     string
		category scenarios.Platform
	}{
		{"Desktop", scenarios.PlatformDesktop}, {"MobilePhone", scenarios.PlatformMobile}, {"Tablet", scenarios.PlatformMobile},
		{"TV", scenarios.PlatformTVConnected}, {"SetTopBox", scenarios.PlatformTVConnected},
		{"GamesConsole", scenarios.PlatformTVConnected}, {"MediaPlayer", scenarios.PlatformTVConnected},
		{name: "Camera"}, {name: "DataCollectionTerminal"}, {name: "EmbeddedNetworkModule"}, {name: "eReader"}, {name: "GeolocationTracker"}, {name: "Glasses"},
		{name: "PaymentTerminal"}, {name: "PluginModem"}, {name: "WirelessHotspot"}, {name: "Wristwatch"}, {name: "VehicleMultimediaSystem"}, {name: "Projector"},
	} {
		if strings.EqualFold(known.name, t.Hardware) {
			return known.name, known.category
		}
	}
	return "Unknown", ""
}
