package restv2

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

type configurationBody struct {
	Requestor requestorBody `json:"requestor"`
}

type requestorBody struct {
	ID      string     `json:"id"`
	Name    string     `json:"name"`
	Domains []struct{} `json:"domains"`
	MVPDs   []mvpdBody `json:"mvpds"`
}

type mvpdBody struct {
	ID          scenarios.MVPDID `json:"id"`
	DisplayName string           `json:"displayName"`
	LogoURL     string           `json:"logoUrl"`
	IsTempPass  bool             `json:"isTempPass"`
	IsProxy     bool             `json:"isProxy"`
}

// Configuration lists the MVPDs that a service provider is integrated with.
func Configuration(c *Call) error {
	if err := admit(c, c.Vars["sp"], ""); err != nil {
		return err
	}
	if err := c.inject(); err != nil {
		return err
	}
	requestor := requestorBody{ID: c.caller.ServiceProvider, Name: c.caller.ServiceProvider, Domains: []struct{}{}, MVPDs: []mvpdBody{}}
	logos := c.Site.BrowserURL(c.Request) + LogoPath
	for _, m := range c.caller.MVPDs.Integrated(requestor.ID) {
		requestor.MVPDs = append(requestor.MVPDs, mvpdBody{m.ID, m.Name, logos + string(m.ID) + ".png", m.Pass != nil, m.Proxied})
	}
	return answer(c, http.StatusOK, configurationBody{requestor})
}
