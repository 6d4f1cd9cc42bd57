package restv2

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

func readDevice(header http.Header) (broker.Device, error) {
	kind, encoded, _ := strings.Cut(header.Get("AP-Device-Identifier"), " ")
	id, err := decodeBase64(encoded)
	if !strings.EqualFold(kind, "fingerprint") || err != nil || len(id) == 0 || len(id) > broker.LongestDevice {
		return broker.Device{}, broker.Fail(broker.InvalidDevice,
			"Send AP-Device-Identifier: fingerprint BASE64, with the base64 of an id of 1 to %d bytes.", broker.LongestDevice)
	}
	return broker.Device{ID: client.DeviceID(id), Traits: readTraits(header.Get("X-Device-Info"))}, nil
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
func readTraits(header string) broker.Traits {
	if header == "" {
		return broker.Traits{}
	}
	text, _ := decodeBase64(header)
	var info struct{ Model, OSName, PrimaryHardwareType string }
	if json.Unmarshal(text, &info) != nil {
		info.Model, info.OSName, info.PrimaryHardwareType = scrape(text, "model"), scrape(text, "osName"), scrape(text, "primaryHardwareType")
	}
	clip := func(text string) string { return broker.Clip(text, broker.LongestName) }
	return broker.Traits{Model: clip(info.Model), OSName: clip(info.OSName), Hardware: clip(info.PrimaryHardwareType)}
}

// scrape finds the text that follows a key in what is nearly JSON.
func scrape(text []byte, key string) string {
	_, rest, _ := strings.Cut(string(text), `"`+key+`"`)
	_, rest, _ = strings.Cut(rest, `"`)
	value, _, _ := strings.Cut(rest, `"`)
	return value
}

// readPassIdentity leaves it to the core to refuse a bad header, since only a promotional pass reads it.
func readPassIdentity(header http.Header) (identity broker.PassIdentity) {
	encoded := header.Get("AP-TempPass-Identity")
	if encoded == "" {
		return identity
	}
	var fields map[string]json.RawMessage
	text, err := decodeBase64(encoded)
	if err != nil || len(text) > broker.LongestDevice || json.Unmarshal(text, &fields) != nil || len(fields) == 0 {
		return broker.PassIdentity{Problem: fmt.Sprintf(
			`AP-TempPass-Identity must be the base64 of a JSON object of up to %d bytes, such as {"email": "a@example.com"}.`, broker.LongestDevice)}
	}
	sorted, _ := json.Marshal(fields) // it has just been read as JSON
	identity.Key = string(sorted)
	for _, raw := range fields {
		value := string(raw)
		_ = json.Unmarshal(raw, &value) // what is not a string stands as it was written
		identity.Values = append(identity.Values, value)
	}
	return identity
}
