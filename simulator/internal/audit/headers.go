package audit

import (
	"bytes"
	"mime"
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func contentType(_ *memory, c call) verdict {
	const jsonType, formType = "application/json", "application/x-www-form-urlencoded"
	body := bytes.TrimSpace(c.Body)
	if len(body) == 0 || c.Entry.Method != http.MethodPost {
		return verdict{}
	}
	wanted := formType
	switch c.Endpoint {
	case scenarios.EndpointRegister, scenarios.EndpointAuthorize, scenarios.EndpointPreauthorize:
		wanted = jsonType
	}
	header := c.Request.Header.Get("Content-Type")
	given := header
	if given != wanted {
		given, _, _ = mime.ParseMediaType(header)
	}
	switch {
	case given != wanted:
		return broken("%s has the Content-Type %s, and takes %s.", c.name(), quote(header), wanted)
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
