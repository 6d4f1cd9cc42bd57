package audit

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"mime"
	"net/http"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// These are spelt as net/http stores them, which spares each lookup a conversion.
const (
	deviceIDHeader   = "Ap-Device-Identifier"
	deviceInfoHeader = "X-Device-Info"
	identityHeader   = "Ap-Temppass-Identity"
)

func deviceInfo(_ *memory, c call) string {
	if !c.needsDevice() || isBrowser(c.Request) {
		return ""
	}
	if c.Request.Header.Get(deviceInfoHeader) == "" {
		return c.name() + " has no X-Device-Info."
	}
	info := c.App.DeviceInfo
	if info == nil {
		return "The X-Device-Info of " + c.name() + " is not the base64 of a JSON object."
	}
	missing := slices.DeleteFunc([]string{"model", "version", "osName", "osVersion", "connectionType"}, func(name string) bool {
		value := string(info[name])
		return value != "" && value != `""` && value != "null"
	})
	if len(missing) == 0 {
		return ""
	}
	return "The X-Device-Info of " + c.name() + " lacks " + strings.Join(missing, ", ") + "."
}

// deviceID asks for the published spelling. A lenient reading would take an id that was never encoded, such as a UUID, for base64.
func deviceID(_ *memory, c call) string {
	header := c.Request.Header.Get(deviceIDHeader)
	if header == "" && c.needsDevice() {
		return c.name() + " has no AP-Device-Identifier."
	}
	encoded, isFingerprint := strings.CutPrefix(header, "fingerprint ")
	if _, err := base64.StdEncoding.DecodeString(encoded); header == "" || isFingerprint && err == nil {
		return ""
	}
	return fmt.Sprintf("The AP-Device-Identifier of %s is %s, and not fingerprint with padded standard base64.", c.name(), quote(header))
}

func contentType(_ *memory, c call) string {
	const jsonType, formType = "application/json", "application/x-www-form-urlencoded"
	body := bytes.TrimSpace(c.Body)
	if len(body) == 0 || c.Entry.Method != http.MethodPost {
		return ""
	}
	wanted := formType
	if c.Endpoint == scenarios.EndpointRegister || c.asksForDecisions() {
		wanted = jsonType
	}
	header := c.Request.Header.Get("Content-Type")
	switch given, _, _ := mime.ParseMediaType(header); {
	case header == "":
		return fmt.Sprintf("%s has no Content-Type, and takes %s.", c.name(), wanted)
	case given != wanted:
		return fmt.Sprintf("%s was sent as %s, and takes %s.", c.name(), quote(header), wanted)
	case wanted == formType && body[0] == '{':
		return c.name() + " has JSON under the Content-Type of a form."
	case wanted == jsonType && body[0] != '{' && body[0] != '[' && bytes.ContainsRune(body, '='):
		return c.name() + " has a form under the Content-Type of JSON."
	}
	return ""
}

func passIdentity(_ *memory, c call) string {
	promotional := c.App.Pass != nil && c.App.Pass.MaxResources > 0
	if !promotional || c.App.HasPassIdentity || !c.asksForDecisions() && c.Endpoint != scenarios.EndpointProfiles {
		return ""
	}
	return fmt.Sprintf("%s uses the promotional pass %s with no AP-TempPass-Identity that can be read.", c.name(), quote(c.Vars["mvpd"]))
}
