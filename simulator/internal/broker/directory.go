package broker

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Settings is what a broker is told when it is integrated with an MVPD.
type Settings struct {
	*scenarios.Broker
	// Application is set, and laid over Broker, in the settings in force for a service provider that has one.
	Application *scenarios.Application
	// Host is the MVPD that runs the IdP and the PDP, and Fronted are the proxied ones behind it.
	Host    scenarios.MVPD
	Fronted []scenarios.MVPD
	Dialect *scenarios.Dialect
	// LoginTTL and HomeBasedTTL are for logins that do not say how long they last.
	LoginTTL, HomeBasedTTL scenarios.Duration
	// Epoch changes when the MVPD is loaded anew, which ends its cached permits.
	Epoch uint64
}

// MVPD is an MVPD as apps see it: a host, one that a host fronts, or one of its temporary passes.
type MVPD struct {
	scenarios.MVPD
	Settings *Settings
	// Index is the place of Settings in the Directory.
	Index   int
	Proxied bool
	Pass    *scenarios.TempPass
	// aliasOf is set when ID is an alias, as the app spelled it.
	aliasOf scenarios.MVPDID
}

// Aliased reports whether the app named the MVPD by an alias.
func (m *MVPD) Aliased() bool { return m.aliasOf != "" }

// Directory has the settings of all MVPDs, in the order of their scenarios.
type Directory []Settings

// all lists the hosts first, so that no other MVPD can take the id of one.
func (d Directory) all() (all []MVPD) {
	for i := range d {
		all = append(all, MVPD{MVPD: d[i].Host, Settings: &d[i], Index: i})
	}
	for i := range d {
		for _, proxied := range d[i].Fronted {
			all = append(all, MVPD{MVPD: proxied, Settings: &d[i], Index: i, Proxied: true})
		}
		for j := range d[i].TempPasses {
			pass := &d[i].TempPasses[j]
			all = append(all, MVPD{MVPD: scenarios.MVPD{ID: pass.ID, Name: pass.Name, Aliases: pass.Aliases}, Settings: &d[i], Index: i, Pass: pass})
		}
	}
	return all
}

// Find returns the MVPD with an id or alias, in any letter case, with the settings in force for a service provider.
// The empty id names none, and gives nil.
func (d Directory) Find(serviceProvider string, id scenarios.MVPDID) (*MVPD, error) {
	if id == "" {
		return nil, nil
	}
	all := d.all()
	// The wildcards of MVPDs come last, since they are often just "*".
	for _, isNamed := range [...]func(MVPD) bool{
		func(m MVPD) bool { return strings.EqualFold(string(m.ID), string(id)) },
		func(m MVPD) bool { return m.Aliases.Has(id) },
		func(m MVPD) bool { return m.Pass != nil && m.Aliases.Matches(id) },
		func(m MVPD) bool { return m.Aliases.Matches(id) },
	} {
		if i := slices.IndexFunc(all, isNamed); i >= 0 {
			m := &all[i]
			if !strings.EqualFold(string(m.ID), string(id)) {
				m.ID, m.aliasOf = scenarios.MVPDID(strings.Clone(string(id))), m.ID
			}
			m.Settings = m.Settings.inForce(serviceProvider)
			return m, nil
		}
	}
	return nil, unknownMVPD(id)
}

// unknownMVPD refuses an id. Unless no alias could match it, the hint has the line that would serve it.
func unknownMVPD(id scenarios.MVPDID) *Error {
	e := Fail(InvalidMVPD, "No MVPD has the id %.140q. The configuration call lists them.", id)
	switch everything := (scenarios.Aliases{"*"}); {
	case !everything.Matches(id):
	case strings.Contains(strings.ToLower(string(id)), "temppass"):
		e.Cause += ` To serve it, add under broker: temp_passes: [{id: "` + string(id) + `", ttl: 10m}], or serve the scenario any.`
	default:
		e.Cause += ` To serve it, add under mvpd: aliases: ["` + string(id) + `"], or serve the scenario any.`
	}
	return e
}

// Integrated lists the MVPDs of a service provider.
func (d Directory) Integrated(serviceProvider string) (all []MVPD) {
	seen := map[string]bool{}
	for _, m := range d.all() {
		if !seen[m.key()] && m.serves(serviceProvider) {
			m.Settings = m.Settings.inForce(serviceProvider)
			all = append(all, m)
		}
		seen[m.key()] = true
	}
	return all
}

// CheckIntegration refuses a caller whose MVPD does not serve its service provider.
func (c *Caller) CheckIntegration() error {
	if c.MVPD == nil || c.MVPD.serves(c.ServiceProvider) {
		return nil
	}
	return Fail(InvalidIntegration, "%q is not in broker.service_providers of %s.", c.ServiceProvider, c.MVPD.Settings.Host.ID)
}

func (m *MVPD) key() string { return strings.ToLower(string(m.ID)) }

func (m *MVPD) serves(serviceProvider string) bool {
	listed := m.Settings.ServiceProviders
	return len(listed) == 0 || containsFold(listed, serviceProvider)
}

// Source says who decides for this MVPD. Degradation leaves passes alone, since they do not depend on the MVPD.
func (m *MVPD) Source() scenarios.Source {
	switch {
	case m.Pass != nil:
		return scenarios.SourceTempPass
	case m.Settings.Degradation != scenarios.NoDegradation:
		return scenarios.SourceDegradation
	}
	return scenarios.SourceMVPD
}

func containsFold(list []string, text string) bool {
	return slices.ContainsFunc(list, func(listed string) bool { return strings.EqualFold(listed, text) })
}
