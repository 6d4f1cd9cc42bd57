package restv2

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

func readDevice(header http.Header, info deviceInfo) (broker.Device, error) {
	kind, encoded, _ := strings.Cut(header.Get("AP-Device-Identifier"), " ")
	id, err := decodeBase64(encoded)
	if !strings.EqualFold(kind, "fingerprint") || err != nil || len(id) == 0 || len(id) > broker.LongestDevice {
		return broker.Device{}, broker.Fail(broker.InvalidDevice,
			"Send AP-Device-Identifier: fingerprint BASE64, with the base64 of an id of 1 to %d bytes.", broker.LongestDevice)
	}
	return broker.Device{ID: broker.DeviceID(id), Traits: info.traits()}, nil
}

// decodeBase64 takes both alphabets, with or without padding.
func decodeBase64(text string) ([]byte, error) {
	text = strings.TrimRight(strings.TrimSpace(text), "=")
	if strings.ContainsAny(text, "-_") {
		return base64.RawURLEncoding.DecodeString(text)
	}
	return base64.RawStdEncoding.DecodeString(text)
}

// textOf gives a JSON string's text, and any other value as it was written.
func textOf(raw json.RawMessage) string {
	text := string(raw)
	_ = json.Unmarshal(raw, &text) // it leaves text alone when it fails
	return text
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
		identity.Values = append(identity.Values, textOf(raw))
	}
	return identity
}

// DeviceOf returns the device that a call names, or nothing.
func DeviceOf(header http.Header) broker.DeviceID {
	device, _ := readDevice(header, deviceInfo{}) // the call's own handler reports a wrong header
	return device.ID
}
