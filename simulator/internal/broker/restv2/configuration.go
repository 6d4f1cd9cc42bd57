package restv2

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
)

// Configuration lists the MVPDs that a service provider is integrated with.
func Configuration(c *Call) error {
	refusal := admit(c, c.Vars["sp"], "")
	if refusal == nil {
		noteDevice(c)
	}
	if err := c.inject(refusal); err != nil {
		return err
	}
	serviceProvider, domains, mvpds := c.caller.ServiceProvider, []object{}, []object{}
	registered := c.caller.Domains()
	for i, domain := range registered {
		if slices.Index(registered, domain) == i {
			domains = append(domains, object{"name": domain, "mvpdInitiated": false})
		}
	}
	logos := c.Site.BrowserURL(c.Request) + LogoPath
	for _, m := range c.caller.MVPDs.Integrated(serviceProvider) {
		atApple, on := m.Apple(), m.OffersApple()
		mvpds = append(mvpds, object{
			"id": m.ID, "displayName": m.Name, "logoUrl": logos + string(m.ID) + ".png", "isTempPass": m.Pass != nil, "isProxy": m.Proxied,
			// The rest is about kinds of single sign-on.
			"platformMappingId": atApple.PlatformMappingID, "boardingStatus": atApple.BoardingStatus,
			"enablePlatformServices": on, "displayInPlatformPicker": on, "enforcePlatformPermissions": on,
			"authPerAggregator": false, "authPerBrowserSession": false, "passiveAuthnEnabled": false,
		})
	}
	kind, _ := c.caller.Device.Kind()
	platform, category := c.caller.Device.Classify()
	return answer(c, http.StatusOK, object{
		"device": strings.ToLower(kind), "clientType": "html5", "sdkType": "clientless", "os": cmp.Or(c.caller.Device.OSName, "Unknown"),
		"platform": cmp.Or(platform, "unknown"), "platformCategory": cmp.Or(category, "unknown"),
		"requestor": object{"id": serviceProvider, "name": serviceProvider, "channels": "", "domains": domains, "mvpds": mvpds},
	})
}
