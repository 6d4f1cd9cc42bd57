package broker

import (
	"iter"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// provider is an MVPD as apps see it: a scenario's own, one that it fronts, or one of its temporary passes.
type provider struct {
	scenarios.MVPD
	host    *exchange.Target
	proxied bool
	pass    *scenarios.TempPass
}

// providers yields the scenarios' own MVPDs first, so that no other can take the id of one.
func providers(hosts []*exchange.Target) iter.Seq[provider] {
	return func(yield func(provider) bool) {
		for _, host := range hosts {
			if !yield(provider{MVPD: host.Scenario.MVPD, host: host}) {
				return
			}
		}
		for _, host := range hosts {
			for _, proxied := range host.Scenario.Login.Proxied {
				if !yield(provider{MVPD: proxied, host: host, proxied: true}) {
					return
				}
			}
			for i := range host.Scenario.Broker.TempPasses {
				pass := &host.Scenario.Broker.TempPasses[i]
				if !yield(provider{MVPD: scenarios.MVPD{ID: pass.ID, Name: pass.Name}, host: host, pass: pass}) {
					return
				}
			}
		}
	}
}

func findProvider(hosts []*exchange.Target, id string) *provider {
	for p := range providers(hosts) {
		if strings.EqualFold(string(p.ID), id) {
			return &p
		}
	}
	return nil
}

// integrated lists the providers of the call's service provider.
func (c *Call) integrated() (all []provider) {
	seen := map[string]bool{}
	for p := range providers(c.MVPDs) {
		if !seen[p.key()] && p.serves(c.serviceProvider) {
			all = append(all, p)
		}
		seen[p.key()] = true
	}
	return all
}

func (p *provider) key() string { return strings.ToLower(string(p.ID)) }

func (p *provider) settings() *scenarios.Broker { return &p.host.Scenario.Broker }

func (p *provider) serves(serviceProvider string) bool {
	listed := p.settings().ServiceProviders
	return len(listed) == 0 || slices.ContainsFunc(listed, func(name string) bool { return strings.EqualFold(name, serviceProvider) })
}

// degradation leaves passes alone, since they do not depend on the MVPD.
func (p *provider) degradation() scenarios.Degradation {
	if p.pass != nil {
		return scenarios.NoDegradation
	}
	return p.settings().Degradation
}

// usesOAuth is false for a proxied MVPD, which only SAML can pick.
func (p *provider) usesOAuth() bool { return p.settings().Login == scenarios.LoginOAuth && !p.proxied }

// path is where the MVPD's routes stand, below the base URL.
func (p *provider) path() string { return "/mvpd/" + string(p.host.Scenario.MVPD.ID) }

// aim makes an MVPD the call's, so that its faults and settings apply. An empty id names none.
func (c *Call) aim(mvpd string) error {
	if mvpd == "" {
		return nil
	}
	if c.provider = findProvider(c.MVPDs, mvpd); c.provider == nil {
		return fail(invalidMVPD, "No MVPD has the id %.140q. The configuration call lists them.", mvpd)
	}
	c.MVPD = c.provider.host
	return nil
}

func (c *Call) checkIntegration() error {
	if c.provider == nil || c.provider.serves(c.serviceProvider) {
		return nil
	}
	return fail(invalidIntegration, "%q is not in broker.service_providers of %s.", c.serviceProvider, c.MVPD.Scenario.MVPD.ID)
}

// issuer is the broker's name in SAML messages.
func (c *Call) issuer() string { return exchange.OwnBroker + "/on-behalf-of/" + c.serviceProvider }
