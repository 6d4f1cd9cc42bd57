package restv2

import (
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

func TestTheBrokerKnowsExactlyTheCodesThatAFileMayUse(t *testing.T) {
	for _, code := range scenarios.ErrorCodes() {
		if broker.Meanings[code].Message == "" {
			t.Errorf("%s is unknown", code)
		}
	}
	if len(broker.Meanings) != len(scenarios.ErrorCodes()) {
		t.Errorf("the broker has %d codes, and files have %d", len(broker.Meanings), len(scenarios.ErrorCodes()))
	}
}

func FuzzDeviceHeaders(f *testing.F) {
	f.Add("fingerprint dHY=", `{"osName":"Roku OS","model":"4" "primaryHardwareType":"TV"}`)
	f.Fuzz(func(t *testing.T, identifier, info string) {
		header := http.Header{}
		header.Set("AP-Device-Identifier", identifier)
		header.Set("X-Device-Info", base64.StdEncoding.EncodeToString([]byte(info)))
		found, _ := readDeviceInfo(header)
		id, d := DeviceOf(header), found.traits(header)
		if len(id) > broker.LongestDevice || max(len(d.Model), len(d.OSName), len(d.Hardware)) > longestProperty {
			t.Errorf("got %q and %+v", id, d)
		}
		if v := readVersion(info); !strings.HasSuffix(info, v.Profile) || min(v.Major, v.Minor, v.Patch) < 0 {
			t.Errorf("got %+v", v)
		}
		header.Set("AP-TempPass-Identity", header.Get("X-Device-Info"))
		if identity := readPassIdentity(header); identity != "" && !json.Valid([]byte(identity)) {
			t.Errorf("got %q", identity)
		}
	})
}
