package broker

import (
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// inForce lays a service provider's application, if it has one, over the settings.
func (s *Settings) inForce(serviceProvider string) *Settings {
	overlaid, application := s.For(serviceProvider)
	if application == nil {
		return s
	}
	own := *s
	own.Broker, own.Application = overlaid, application
	return &own
}

// Settings returns those in force for a call: its MVPD's, or else the first MVPD's. With no MVPD at all they are empty.
func (c *Caller) Settings() *Settings {
	switch {
	case c.MVPD != nil:
		return c.MVPD.Settings
	case len(c.MVPDs) > 0:
		return c.MVPDs[0].inForce(c.ServiceProvider)
	}
	return &Settings{Broker: &scenarios.Broker{}}
}

// Domains lists the registered domains of the caller's service provider. They hold whichever MVPD a call names.
func (c *Caller) Domains() (all []scenarios.Domain) {
	for i := range c.MVPDs {
		if _, a := c.MVPDs[i].For(c.ServiceProvider); a != nil {
			all = append(all, a.Domains...)
		}
	}
	return all
}

// CheckRedirectURL refuses a URL that no browser can be sent to, or a web address outside the registered domains.
func (c *Caller) CheckRedirectURL(text string) error {
	if err := CheckRedirect(text); err != nil {
		return Fail(InvalidRedirectURL, "redirectUrl: %v.", err)
	}
	target, _ := url.Parse(text) // CheckRedirect has parsed it
	domains, host := c.Domains(), "."+strings.ToLower(strings.TrimSuffix(target.Hostname(), "."))
	holdsHost := func(domain scenarios.Domain) bool {
		return strings.HasSuffix(host, "."+strings.ToLower(string(domain)))
	}
	if len(domains) == 0 || target.Scheme != "http" && target.Scheme != "https" || slices.ContainsFunc(domains, holdsHost) {
		return nil
	}
	return Fail(InvalidRedirectURL, "redirectUrl: %.200q is not within the domains of %s in broker.applications.", target.Hostname(), c.ServiceProvider)
}
