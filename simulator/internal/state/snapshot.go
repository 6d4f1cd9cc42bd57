package state

import (
	"net/http"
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

func (r *run) snapshotOf(mvpds []*HostedMVPD) *Snapshot {
	next := &Snapshot{run: r, MVPDs: mvpds}
	for _, m := range mvpds {
		s := m.Scenario
		next.Targets = append(next.Targets, &m.Target)
		next.Directory = append(next.Directory, broker.Settings{
			Broker: &s.Broker, Host: s.MVPD, Fronted: s.Login.Proxied, Dialect: &s.Dialect,
			LoginTTL: s.Login.TTL, HomeBasedTTL: s.Login.HomeBasedTTL, Epoch: m.Epoch,
		})
	}
	return next
}

// MVPD finds an MVPD by its id, in any letter case.
func (s *Snapshot) MVPD(id scenarios.MVPDID) (*HostedMVPD, error) {
	for _, m := range s.MVPDs {
		if hasID(m.Scenario, id) {
			return m, nil
		}
	}
	return nil, s.Unknown(id)
}

func hasID(s *scenarios.Scenario, id scenarios.MVPDID) bool {
	return strings.EqualFold(string(s.MVPD.ID), string(id))
}

// Unknown is the error for an id that no loaded scenario has.
func (s *Snapshot) Unknown(id scenarios.MVPDID) error {
	const mostNamed = 20
	known, separator := "there is none", ""
	if len(s.MVPDs) > 0 {
		known = "the loaded ones are "
	}
	for _, other := range s.IDs()[:min(mostNamed, len(s.MVPDs))] {
		known, separator = known+separator+string(other), ", "
	}
	return refuse(http.StatusNotFound, `no MVPD has the id "%s"; %s`, id, known)
}

// IDs lists the MVPDs' ids.
func (s *Snapshot) IDs() []scenarios.MVPDID {
	ids := make([]scenarios.MVPDID, len(s.MVPDs))
	for i, m := range s.MVPDs {
		ids[i] = m.Scenario.MVPD.ID
	}
	return ids
}

// HostedMVPD is one snapshot of an MVPD, with the state that goes from one snapshot to the next.
type HostedMVPD struct {
	exchange.Target
	// Logins outlast a reload, and the Tally does not.
	Logins *idp.Provider
	Tally  *coverage.Tally
	// Changes names the first things that the control API changed since the scenario was loaded.
	Changes []string
	// Loaded is the scenario without those changes.
	Loaded *scenarios.Scenario
}

// newMVPD starts a scenario afresh. It keeps the logins of the MVPD that it replaces, if any.
func (r *run) newMVPD(loaded *scenarios.Scenario, replaced *HostedMVPD) *HostedMVPD {
	m := &HostedMVPD{
		Target: exchange.Target{Scenario: loaded, Faults: fault.NewSet(loaded), Epoch: r.process.epochs.Add(1)},
		Tally:  r.process.Totals.NewTally(loaded), Loaded: loaded,
	}
	m.Observer = m.Tally
	if replaced != nil {
		m.Logins = replaced.Logins
	} else {
		m.Logins = idp.New(r)
	}
	return m
}
