package restv2

import (
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// Headers are spelt here as net/http stores them, which spares each lookup a conversion.
const (
	deviceHeader        = "Ap-Device-Identifier"
	passIdentityHeader  = "Ap-Temppass-Identity"
	partnerStatusHeader = "Ap-Partner-Framework-Status"
)

// DeviceOf returns the device that a call names, or nothing.
func DeviceOf(header http.Header) broker.DeviceID {
	kind, encoded, _ := strings.Cut(header.Get(deviceHeader), " ")
	id, err := decodeBase64(encoded)
	if !strings.EqualFold(kind, "fingerprint") || err != nil || len(id) > broker.LongestDevice {
		return ""
	}
	return broker.DeviceID(id)
}

// decodeBase64 takes both alphabets, with or without padding.
func decodeBase64(text string) ([]byte, error) {
	text = strings.TrimRight(strings.TrimSpace(text), "=")
	if strings.ContainsAny(text, "-_") {
		return base64.RawURLEncoding.DecodeString(text)
	}
	return base64.RawStdEncoding.DecodeString(text)
}

// readPassIdentity leaves it to the core to refuse a bad header, since only a promotional pass reads it.
func readPassIdentity(header http.Header) broker.PassIdentity {
	var fields map[string]json.RawMessage
	text, err := decodeBase64(header.Get(passIdentityHeader))
	if err != nil || len(text) == 0 || len(text) > broker.LongestDevice || json.Unmarshal(text, &fields) != nil || len(fields) == 0 {
		return ""
	}
	sorted, _ := json.Marshal(fields) // it has just been read as JSON
	return broker.PassIdentity(sorted)
}
