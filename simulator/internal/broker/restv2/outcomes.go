package restv2

import (
	"maps"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// outcomeBody is the body of an answer that takes some of an app's paths.
type outcomeBody interface {
	// noteOutcomes names those paths in the call's journal entry.
	noteOutcomes(c *Call)
}

// noteOutcome names a path for the scenario of the call's MVPD or, when the call names none, for all scenarios.
func (c *Call) noteOutcome(path string) {
	var host scenarios.MVPDID
	if c.caller.MVPD != nil {
		host = c.caller.MVPD.Settings.Host.ID
	}
	c.noteOutcomeAt(host, path)
}

func (c *Call) noteOutcomeAt(host scenarios.MVPDID, path string) {
	outcome := client.AppOutcome{Path: client.PathID(path), MVPD: host}
	if !slices.Contains(c.Entry.Outcomes, outcome) {
		c.Entry.Outcomes = append(c.Entry.Outcomes, outcome)
	}
}

func (b sessionBody) noteOutcomes(c *Call) {
	if b.ReasonType == "none" {
		c.noteOutcome("session:" + b.ActionName)
	} else {
		c.noteOutcome("session:" + b.ActionName + "/" + b.ReasonType)
	}
}

func (b profilesBody) noteOutcomes(c *Call) {
	if len(b.Profiles) == 0 {
		c.noteOutcome("profile:none")
	}
	for _, id := range slices.Sorted(maps.Keys(b.Profiles)) {
		// The list of all profiles may span scenarios.
		if m, err := c.caller.MVPDs.Find(c.caller.ServiceProvider, id); err == nil {
			c.noteOutcomeAt(m.Settings.Host.ID, "profile:"+string(b.Profiles[id].Type))
		}
	}
}

func (b logoutsBody) noteOutcomes(c *Call) {
	for _, logout := range b.Logouts {
		c.noteOutcome("logout:" + logout.ActionName)
	}
}

// noteOutcomes counts a source only for a permit with a media token, since preauthorize lets nothing play.
func (b decisionsBody) noteOutcomes(c *Call) {
	for i := range b.Decisions {
		switch d := &b.Decisions[i]; {
		case d.Error != nil:
			d.Error.noteOutcomes(c)
		case d.Token != nil:
			c.noteOutcome("source:" + string(d.Source))
		}
	}
}

func (b *errorBody) noteOutcomes(c *Call) { c.noteOutcome("error:" + string(b.Code)) }

func (b clientErrorBody) noteOutcomes(c *Call) { c.noteOutcome("error:" + string(b.Error)) }
