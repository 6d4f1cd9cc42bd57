package state

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/coverage"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
)

// Snapshot is a simulator's MVPDs at one moment. It is never changed.
type Snapshot struct {
	*run
	// MVPDs are in order; the first is also served at the root.
	MVPDs []*HostedMVPD
	// Targets is the same list, as exchanges see it, and Directory as the broker does.
	Targets   []*exchange.Target
	Directory broker.Directory
}

// with returns a snapshot of other MVPDs.
func (s *Snapshot) with(mvpds []*HostedMVPD) *Snapshot {
	next := &Snapshot{run: s.run, MVPDs: mvpds, Targets: make([]*exchange.Target, len(mvpds)), Directory: make(broker.Directory, len(mvpds))}
	for i, m := range mvpds {
		next.Targets[i] = &m.Target
		next.Directory[i] = m.brokerSettings()
	}
	return next
}

// brokerSettings is all that the broker's core knows of a scenario.
func (m *HostedMVPD) brokerSettings() broker.Settings {
	s := m.Scenario
	return broker.Settings{
		Broker: &s.Broker, Host: s.MVPD, Fronted: s.Login.Proxied, Dialect: &s.Dialect,
		LoginTTL: s.Login.TTL, HomeBasedTTL: s.Login.HomeBasedTTL, Epoch: m.Epoch,
	}
}

// MVPD finds an MVPD by its id, in any letter case. The error is an *UnknownMVPDError.
func (s *Snapshot) MVPD(id scenarios.MVPDID) (*HostedMVPD, error) {
	if i := s.index(id); i >= 0 {
		return s.MVPDs[i], nil
	}
	return nil, &UnknownMVPDError{id, s.IDs()}
}

// IDs lists the MVPDs' ids.
func (s *Snapshot) IDs() []scenarios.MVPDID {
	ids := make([]scenarios.MVPDID, len(s.MVPDs))
	for i, m := range s.MVPDs {
		ids[i] = m.Scenario.MVPD.ID
	}
	return ids
}

func (s *Snapshot) index(id scenarios.MVPDID) int {
	return slices.IndexFunc(s.MVPDs, func(m *HostedMVPD) bool { return m.loaded.is(id) })
}

func (l Loaded) is(id scenarios.MVPDID) bool { return strings.EqualFold(string(l.MVPD.ID), string(id)) }

// UnknownMVPDError is the error for an id that no loaded scenario has.
type UnknownMVPDError struct {
	id    scenarios.MVPDID
	known []scenarios.MVPDID
}

func (e *UnknownMVPDError) Error() string {
	const named = 20
	known, separator := "there is none", ""
	if len(e.known) > 0 {
		known = "the loaded ones are "
	}
	for _, id := range e.known[:min(named, len(e.known))] {
		known, separator = known+separator+string(id), ", "
	}
	return "no MVPD has the id \"" + string(e.id) + "\"; " + known
}

// HostedMVPD is one snapshot of an MVPD, with the state that goes from one snapshot to the next.
type HostedMVPD struct {
	exchange.Target
	// Logins outlast a reload, and the Tally does not.
	Logins *idp.Provider
	Tally  *coverage.Tally
	// Changes names the first things that the control API changed since the scenario was loaded.
	Changes []string

	loaded Loaded
}

// Loaded returns the scenario without the changes that were made to it.
func (m *HostedMVPD) Loaded() Loaded { return m.loaded }

// newMVPD starts a scenario afresh. It keeps the logins of the MVPD that it replaces, if any.
func (r *run) newMVPD(loaded Loaded, replaced *HostedMVPD) *HostedMVPD {
	m := &HostedMVPD{
		Target: exchange.Target{Scenario: loaded.Scenario, Faults: fault.NewSet(loaded.Scenario), Epoch: r.process.epochs.Add(1)},
		Tally:  r.process.Totals.NewTally(loaded.Scenario), loaded: loaded,
	}
	m.Observer = m.Tally
	if replaced != nil {
		m.Logins = replaced.Logins
	} else {
		m.Logins = idp.New(r)
	}
	return m
}
