package state

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Reload gives the root the scenarios that its files now hold. One that is the same pointer as
// before is left as it stands, and so are those that the control API added.
func (p *Process) Reload(all []*scenarios.Scenario) {
	root := p.Root
	root.mu.Lock()
	defer root.mu.Unlock()
	snapshot, before := root.Snapshot(), root.origin
	var mvpds, reloaded []*HostedMVPD
	for _, loaded := range all {
		m, _ := snapshot.MVPD(loaded.MVPD.ID)
		if !slices.Contains(before, loaded) {
			m = snapshot.newMVPD(loaded, m)
			reloaded = append(reloaded, m)
		}
		if m != nil {
			mvpds = append(mvpds, m)
		}
	}
	for _, m := range snapshot.MVPDs {
		id := m.Scenario.MVPD.ID
		same := func(s *scenarios.Scenario) bool { return hasID(s, id) }
		switch {
		case slices.ContainsFunc(all, same):
		case slices.ContainsFunc(before, same):
			p.Logger.Info("scenario removed", "mvpd", id)
			p.logDropped(m, before)
		default:
			mvpds = append(mvpds, m)
		}
	}
	root.origin = all
	root.snapshot.Store(snapshot.snapshotOf(mvpds))
	for _, m := range reloaded {
		p.Logger.Info("scenario reloaded", "mvpd", m.Scenario.MVPD.ID, "file", m.Scenario.Source, "subscribers", m.Scenario.Subscribers.Len())
		if old, err := snapshot.MVPD(m.Scenario.MVPD.ID); err == nil {
			p.logDropped(old, before)
		}
	}
}

func (p *Process) logDropped(m *HostedMVPD, fromFiles []*scenarios.Scenario) {
	dropped := slices.Clone(m.Changes)
	if len(dropped) == maxNamedChanges {
		dropped = append(dropped, "and any others")
	}
	if !slices.Contains(fromFiles, m.Loaded) {
		dropped = slices.Insert(dropped, 0, "the whole scenario")
	}
	if len(dropped) > 0 {
		p.Logger.Warn("the reload dropped changes made over the control API", "mvpd", m.Scenario.MVPD.ID, "dropped", strings.Join(dropped, ", "))
	}
}
