package broker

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
	if err := c.admit(""); err != nil {
		return err
	}
	if err := c.strike(); err != nil {
		return err
	}
	requestor := requestorBody{ID: c.serviceProvider, Name: c.serviceProvider, Domains: []struct{}{}, MVPDs: []mvpdBody{}}
	logos := c.Site.BrowserURL(c.Request) + LogoPath
	for _, p := range c.integrated() {
		requestor.MVPDs = append(requestor.MVPDs, mvpdBody{p.ID, p.Name, logos + string(p.ID) + ".png", p.pass != nil, p.proxied})
	}
	return answer(c, http.StatusOK, configurationBody{requestor})
}
