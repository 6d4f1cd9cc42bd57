package restv2

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

func TestTheBrokerKnowsExactlyTheCodesThatAFileMayUse(t *testing.T) {
	for _, code := range scenarios.ErrorCodes() {
		if errorKinds[code].message == "" {
			t.Errorf("%s is unknown", code)
		}
	}
	if len(errorKinds) != len(scenarios.ErrorCodes()) {
		t.Errorf("the broker has %d codes, and files have %d", len(errorKinds), len(scenarios.ErrorCodes()))
	}
}

func FuzzDeviceHeaders(f *testing.F) {
	f.Add("fingerprint dHY=", `{"osName":"Roku OS","model":"4" "primaryHardwareType":"TV"}`)
	f.Fuzz(func(t *testing.T, identifier, info string) {
		header := http.Header{}
		header.Set("AP-Device-Identifier", identifier)
		header.Set("X-Device-Info", base64.StdEncoding.EncodeToString([]byte(info)))
		d, err := readDevice(header, readDeviceInfo(header))
		if err == nil && (d.ID == "" || len(d.ID) > broker.LongestDevice || max(len(d.Model), len(d.OSName), len(d.Hardware)) > longestProperty) {
			t.Errorf("got %+v", d)
		}
		if v := readVersion(info); !strings.HasSuffix(info, v.Profile) || min(v.Major, v.Minor, v.Patch) < 0 {
			t.Errorf("got %+v", v)
		}
		header.Set("AP-TempPass-Identity", header.Get("X-Device-Info"))
		if identity := readPassIdentity(header); info != "" && (identity.Key == "") == (identity.Problem == "") {
			t.Errorf("got %+v", identity)
		}
	})
}
