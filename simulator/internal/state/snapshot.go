package state

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
)

// Snapshot is one snapshot of a simulator's MVPDs. It is never changed.
type Snapshot struct {
	// MVPDs are in order; the first is also served at the root.
	MVPDs []*HostedMVPD
	// Wire is the same list, as exchanges see it.
	Wire []*exchange.Target
	// Broker goes from one snapshot to the next, until a reset.
	Broker *broker.Broker
}

// with returns a snapshot of other MVPDs.
func (w Snapshot) with(mvpds []*HostedMVPD) *Snapshot {
	w.MVPDs, w.Wire = mvpds, make([]*exchange.Target, len(mvpds))
	for i, m := range mvpds {
		w.Wire[i] = &m.Target
	}
	return &w
}

// MVPD finds an MVPD by its id, in any letter case. The error is an *UnknownMVPDError.
func (w *Snapshot) MVPD(id scenarios.MVPDID) (*HostedMVPD, error) {
	if i := w.index(id); i >= 0 {
		return w.MVPDs[i], nil
	}
	return nil, &UnknownMVPDError{id, w.IDs()}
}

// IDs lists the MVPDs' ids.
func (w *Snapshot) IDs() []scenarios.MVPDID {
	ids := make([]scenarios.MVPDID, len(w.MVPDs))
	for i, m := range w.MVPDs {
		ids[i] = m.Scenario.MVPD.ID
	}
	return ids
}

func (w *Snapshot) index(id scenarios.MVPDID) int {
	return slices.IndexFunc(w.MVPDs, func(m *HostedMVPD) bool { return m.loaded.is(id) })
}

func (l Loaded) is(id scenarios.MVPDID) bool { return strings.EqualFold(string(l.MVPD.ID), string(id)) }

func (w *Snapshot) costs() (all []*cost) {
	for _, m := range w.MVPDs {
		all = append(all, m.loaded.cost, m.changeCost)
	}
	return all
}

// UnknownMVPDError is the error for an id that no loaded scenario has.
type UnknownMVPDError struct {
	id    scenarios.MVPDID
	known []scenarios.MVPDID
}

func (e *UnknownMVPDError) Error() string {
	const named = 20
	known := "there is none"
	for i, id := range e.known[:min(named, len(e.known))] {
		if known += ", " + string(id); i == 0 {
			known = "the loaded ones are " + string(id)
		}
	}
	return "no MVPD has the id \"" + string(e.id) + "\"; " + known
}

// HostedMVPD is one snapshot of an MVPD, with the state that goes from one snapshot to the next.
type HostedMVPD struct {
	exchange.Target
	// Logins outlast a reload, and the Tally does not.
	Logins *idp.Provider
	Tally  *paths.Tally
	// Changes names the first things that the control API changed since the scenario was loaded.
	Changes []string

	loaded  Loaded
	account *limits.Account
	// changeSizes has the memory of each changed thing. Snapshots share it, under the instance's lock.
	changeSizes map[string]int
	changeCost  *cost
}

// newMVPD starts a scenario afresh. It keeps the logins of the MVPD that it replaces, if any.
func (in *Instance) newMVPD(loaded Loaded, replaced *HostedMVPD) *HostedMVPD {
	p := in.process
	m := &HostedMVPD{
		Target: exchange.Target{Scenario: loaded.Scenario, Faults: fault.NewSet(loaded.Scenario), Epoch: p.epochs.Add(1)},
		Tally:  paths.NewTally(loaded.Scenario), loaded: loaded, changeSizes: map[string]int{}, changeCost: &cost{},
	}
	if in.Site.Sandbox != "" {
		m.changeCost.bytes = memoryForCounters(loaded.Scenario)
	}
	m.Struck, m.Decided = m.Tally.CountEffect, m.Tally.Count
	if replaced != nil {
		m.Logins, m.account = replaced.Logins, replaced.account
	} else {
		m.account = p.stored.Account()
		m.Logins = idp.New(m.account)
	}
	return m
}
