package restv2

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

type configurationBody struct {
	Device           string             `json:"device"`
	ClientType       string             `json:"clientType"`
	SDKType          string             `json:"sdkType"`
	OS               string             `json:"os"`
	Platform         scenarios.Platform `json:"platform"`
	PlatformCategory scenarios.Platform `json:"platformCategory"`
	Requestor        requestorBody      `json:"requestor"`
}

type requestorBody struct {
	ID       string       `json:"id"`
	Name     string       `json:"name"`
	Channels string       `json:"channels"`
	Domains  []domainBody `json:"domains"`
	MVPDs    []mvpdBody   `json:"mvpds"`
}

type domainBody struct {
	Name          scenarios.Domain `json:"name"`
	MVPDInitiated bool             `json:"mvpdInitiated"`
}

type mvpdBody struct {
	ID          scenarios.MVPDID `json:"id"`
	DisplayName string           `json:"displayName"`
	LogoURL     string           `json:"logoUrl"`
	IsTempPass  bool             `json:"isTempPass"`
	IsProxy     bool             `json:"isProxy"`

	// The rest is about kinds of single sign-on.
	PlatformMappingID          string                   `json:"platformMappingId"`
	BoardingStatus             scenarios.BoardingStatus `json:"boardingStatus"`
	EnablePlatformServices     bool                     `json:"enablePlatformServices"`
	DisplayInPlatformPicker    bool                     `json:"displayInPlatformPicker"`
	EnforcePlatformPermissions bool                     `json:"enforcePlatformPermissions"`
	AuthPerAggregator          bool                     `json:"authPerAggregator"`
	AuthPerBrowserSession      bool                     `json:"authPerBrowserSession"`
	PassiveAuthnEnabled        bool                     `json:"passiveAuthnEnabled"`
}

// Configuration lists the MVPDs that a service provider is integrated with.
func Configuration(c *Call) error {
	refusal := admit(c, c.Vars["sp"], "")
	if refusal == nil {
		noteDevice(c)
	}
	if err := c.inject(refusal); err != nil {
		return err
	}
	requestor := requestorBody{ID: c.caller.ServiceProvider, Name: c.caller.ServiceProvider, Domains: []domainBody{}, MVPDs: []mvpdBody{}}
	for _, domain := range c.caller.Domains() {
		requestor.Domains = append(requestor.Domains, domainBody{Name: domain})
	}
	logos := c.Site.BrowserURL(c.Request) + LogoPath
	for _, m := range c.caller.MVPDs.Integrated(requestor.ID) {
		atApple, on := m.Apple(), m.OffersApple()
		requestor.MVPDs = append(requestor.MVPDs, mvpdBody{
			ID: m.ID, DisplayName: m.Name, LogoURL: logos + string(m.ID) + ".png", IsTempPass: m.Pass != nil, IsProxy: m.Proxied,
			PlatformMappingID: atApple.PlatformMappingID, BoardingStatus: atApple.BoardingStatus,
			EnablePlatformServices: on, DisplayInPlatformPicker: on, EnforcePlatformPermissions: on,
		})
	}
	traits := c.caller.Device.Traits
	kind, _ := traits.Kind()
	platform, category := traits.Classify()
	return answer(c, http.StatusOK, configurationBody{
		Device: strings.ToLower(kind), ClientType: "html5", SDKType: "clientless", OS: cmp.Or(traits.OSName, "Unknown"),
		Platform: cmp.Or(platform, "unknown"), PlatformCategory: cmp.Or(category, "unknown"), Requestor: requestor,
	})
}
