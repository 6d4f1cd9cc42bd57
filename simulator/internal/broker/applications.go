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

// applications lists those of all MVPDs, since credentials and domains are the programmer's, whichever MVPD a call names.
func (d Directory) applications() (all []*scenarios.Application) {
	for i := range d {
		for j := range d[i].Applications {
			all = append(all, &d[i].Applications[j])
		}
	}
	return all
}

// Domains lists the registered domains of the caller's service provider.
func (c *Caller) Domains() (all []scenarios.Domain) {
	seen := map[scenarios.Domain]bool{}
	for _, a := range c.MVPDs.applications() {
		if !strings.EqualFold(a.ServiceProvider, c.ServiceProvider) {
			continue
		}
		for _, domain := range a.Domains {
			if !seen[domain] {
				seen[domain], all = true, append(all, domain)
			}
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
