package audit

import (
	"bytes"
	"encoding/base64"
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

func deviceInfo(_ *memory, c call) verdict {
	if !c.needsDevice() || isBrowser(c.Request) {
		return verdict{}
	}
	if c.Request.Header.Get(deviceInfoHeader) == "" {
		return broken("%s has no X-Device-Info.", c.name())
	}
	info := c.App.DeviceInfo
	if info == nil {
		return broken("The X-Device-Info of %s is not the base64 of a JSON object.", c.name())
	}
	missing := slices.DeleteFunc([]string{"model", "version", "osName", "osVersion", "connectionType"}, func(name string) bool {
		value := string(info[name])
		return value != "" && value != `""` && value != "null"
	})
	if len(missing) == 0 {
		return keptIf(true)
	}
	return broken("The X-Device-Info of %s lacks %s.", c.name(), strings.Join(missing, ", "))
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

func contentType(_ *memory, c call) verdict {
	const jsonType, formType = "application/json", "application/x-www-form-urlencoded"
	body := bytes.TrimSpace(c.Body)
	if len(body) == 0 || c.Entry.Method != http.MethodPost {
		return verdict{}
	}
	wanted := formType
	if c.Endpoint == scenarios.EndpointRegister || c.asksForDecisions() {
		wanted = jsonType
	}
	header := c.Request.Header.Get("Content-Type")
	switch given, _, _ := mime.ParseMediaType(header); {
	case header == "":
		return broken("%s has no Content-Type, and takes %s.", c.name(), wanted)
	case given != wanted:
		return broken("%s was sent as %s, and takes %s.", c.name(), quote(header), wanted)
	case wanted == formType && body[0] == '{':
		return broken("%s has JSON under the Content-Type of a form.", c.name())
	case wanted == jsonType && body[0] != '{' && body[0] != '[' && bytes.ContainsRune(body, '='):
		return broken("%s has a form under the Content-Type of JSON.", c.name())
	}
	return keptIf(true)
}

func passIdentity(_ *memory, c call) verdict {
	promotional := c.App.Pass != nil && c.App.Pass.MaxResources > 0
	// The reference of preauthorize does not list the header.
	needsIdentity := promotional && (c.Endpoint == scenarios.EndpointAuthorize || c.Endpoint == scenarios.EndpointProfiles)
	if !needsIdentity || c.App.HasPassIdentity {
		return keptIf(needsIdentity)
	}
	return broken("%s uses the promotional pass %s with no AP-TempPass-Identity that can be read.", c.name(), quote(c.Vars["mvpd"]))
}
