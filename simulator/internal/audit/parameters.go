package audit

import (
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// ownMistakes are the errors that only the app can have caused. A viewer may mistype a code, and a partner's
// status or SAML response is not of the app's making.
var ownMistakes = []scenarios.ErrorCode{
	broker.InvalidServiceProvider, broker.InvalidMVPD, broker.InvalidResources, broker.InvalidRedirectURL, broker.InvalidPartner,
	broker.InvalidDevice, broker.InvalidPassIdentity, broker.TooManyResources,
	broker.InvalidRequest, broker.UnsupportedGrant, broker.InvalidRedirectURI, broker.InvalidStatement,
}

func badCall(_ *memory, c call) verdict {
	switch {
	case c.token == 0 && !c.getsCredentials():
		return broken("%s has no access token.", c.name())
	case c.Entry.Failure == "" && slices.Contains(ownMistakes, c.Entry.Error):
		return broken("%s was refused with %s: %s", c.name(), c.Entry.Error, c.Entry.Note)
	}
	return keptIf(true)
}

// parametersOfV1 are those that REST API V2 has renamed, or moved to the path or a header.
var parametersOfV1 = strings.Fields(`requestor requestor_id mso_id resource deviceId device_info deviceType deviceUser appId
	reg_code domain_name redirect_url generic_data noflash no_iframe`)

func sloppyCall(_ *memory, c call) verdict {
	if c.refused {
		return verdict{}
	}
	if c.App.Suspect != "" {
		return broken("%s was served, and broker.strict would refuse it: %s", c.name(), c.App.Suspect)
	}
	parameters := c.Request.URL.RawQuery
	if c.Endpoint == scenarios.EndpointSessions {
		parameters += "&" + string(c.Body)
	}
	given, _ := url.ParseQuery(parameters) // it gives those that can be read
	if i := slices.IndexFunc(parametersOfV1, given.Has); i >= 0 {
		return broken("%s has the parameter %s, which is one of REST API V1.", c.name(), parametersOfV1[i])
	}
	if usual, sent := usualResources(c), len(c.App.Resources); usual > 0 && sent > usual {
		return broken("%s has %d resources, and an integration usually allows %d.", c.name(), sent, usual)
	}
	return keptIf(true)
}

// usualResources is Adobe's default limit, where the scenario "any" has raised it so as to serve every app.
// It is 0 where the limit is a user's own, which may be one that was agreed with Adobe.
func usualResources(c call) int {
	const anyID, anyLimit = "AnyProvider", 100
	if c.MVPD == nil || c.MVPD.Scenario.MVPD.ID != anyID {
		return 0
	}
	switch settings := &c.MVPD.Scenario.Broker; {
	case c.Endpoint == scenarios.EndpointAuthorize && settings.MaxAuthorize == anyLimit:
		return 1
	case c.Endpoint == scenarios.EndpointPreauthorize && settings.MaxPreauthorize == anyLimit:
		return 5
	}
	return 0
}
