package broker

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// device is what a call says about the viewer's device.
type device struct {
	id string
	traits
}

// traits are all optional.
type traits struct {
	model, osName, hardware string
	platform, category      scenarios.Platform
}

func (d device) size() int { return len(d.id) + len(d.model) + len(d.osName) + len(d.hardware) }

func readDevice(header http.Header) (device, error) {
	kind, encoded, _ := strings.Cut(header.Get("AP-Device-Identifier"), " ")
	id, err := decodeBase64(encoded)
	if !strings.EqualFold(kind, "fingerprint") || err != nil || len(id) == 0 || len(id) > longestDevice {
		return device{}, fail(invalidDevice, "Send AP-Device-Identifier: fingerprint BASE64, with the base64 of an id of 1 to %d bytes.", longestDevice)
	}
	return device{string(id), readTraits(header.Get("X-Device-Info"))}, nil
}

// decodeBase64 takes both alphabets, with or without padding.
func decodeBase64(text string) ([]byte, error) {
	text = strings.TrimRight(strings.TrimSpace(text), "=")
	if strings.ContainsAny(text, "-_") {
		return base64.RawURLEncoding.DecodeString(text)
	}
	return base64.RawStdEncoding.DecodeString(text)
}

// readTraits never refuses: working clients omit the header, and the published example is not valid JSON.
func readTraits(header string) traits {
	text, _ := decodeBase64(header)
	var info struct{ Model, OSName, PrimaryHardwareType string }
	if json.Unmarshal(text, &info) != nil {
		info.Model, info.OSName, info.PrimaryHardwareType = scrape(text, "model"), scrape(text, "osName"), scrape(text, "primaryHardwareType")
	}
	t := traits{model: clip(info.Model, longestName), osName: clip(info.OSName, longestName), hardware: clip(info.PrimaryHardwareType, longestName)}
	t.platform, t.category = t.classify()
	return t
}

// scrape finds the text that follows a key in what is nearly JSON.
func scrape(text []byte, key string) string {
	_, rest, _ := strings.Cut(string(text), `"`+key+`"`)
	_, rest, _ = strings.Cut(rest, `"`)
	value, _, _ := strings.Cut(rest, `"`)
	return value
}

func (t traits) classify() (platform, category scenarios.Platform) {
	squeeze := func(text string) string { return strings.ToLower(strings.ReplaceAll(text, " ", "")) }
	osName, model := squeeze(t.osName), squeeze(t.model)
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
	_, ofHardware := t.kind()
	return platform, cmp.Or(ofHardware, category)
}

// kind gives the hardware type as the API spells it, and its category.
func (t traits) kind() (string, scenarios.Platform) {
	for _, known := range [...]struct {
		name     string
		category scenarios.Platform
	}{
		{"Desktop", scenarios.PlatformDesktop}, {"MobilePhone", scenarios.PlatformMobile}, {"Tablet", scenarios.PlatformMobile},
		{"TV", scenarios.PlatformTVConnected}, {"SetTopBox", scenarios.PlatformTVConnected},
		{"GamesConsole", scenarios.PlatformTVConnected}, {"MediaPlayer", scenarios.PlatformTVConnected},
	} {
		if strings.EqualFold(known.name, t.hardware) {
			return known.name, known.category
		}
	}
	return "Unknown", ""
}
