package audit

import (
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// shortestPoll leaves a tenth of the checklist's 3 seconds for timers and networks.
const shortestPoll = 2700 * time.Millisecond

// poll is a request for a code's profile, or for a device's profiles while its login is open. Any other call has the zero value.
type poll struct {
	arrived moment
	// pending is true when the answer says that the viewer has yet to log in.
	pending bool
	// follows is true when the last poll's answer said so, and pause is the time since that poll.
	follows bool
	pause   time.Duration
	// hasty counts the polls in a row, up to this one, that came too soon.
	hasty int
	// over says why the code needs no more polls, and late counts those since.
	over string
	late int
}

// notePoll comes before noteLogin, which closes the login at a profile.
func (m *memory) notePoll(c *call) {
	if c.Endpoint != scenarios.EndpointProfiles {
		return
	}
	k := m.key(string(c.client), string(c.Entry.Code))
	if !c.byCode {
		latest, _ := m.logins.Get(c.viewer)
		if !latest.open {
			return
		}
		// An app may ask by two routes at each turn.
		k = c.viewer ^ key(latest.began) ^ m.key(c.Entry.Path)
	}
	last, _ := m.polls.Get(k)
	p := poll{arrived: c.arrived, follows: last.pending, pause: c.arrived.since(last.arrived), over: last.over}
	if p.over == "" && c.Entry.Error == broker.InvalidSession {
		p.over = "expired or was replaced"
	}
	switch {
	case p.over != "":
		p.late = last.late + 1
	case p.pause >= shortestPoll:
	case p.follows:
		p.hasty = last.hasty + 1
	default:
		p.hasty = last.hasty // a retry is not hasty, and does not end a run of polls that are
	}
	if p.over == "" && c.byCode && c.givesProfile() {
		p.over = "gave a profile"
	}
	p.pending = p.over == "" && c.outcome == succeeded
	m.polls.Add(k, p)
	c.poll = p
}

// pollInterval allows one short pause, as when the viewer comes back from the browser.
func pollInterval(_ *memory, c call) verdict {
	if c.poll.hasty < 2 {
		return keptIf(c.poll.follows)
	}
	return broken("%s polled a login too soon %d times running, last after %s.", c.name(), c.poll.hasty, rounded(c.poll.pause))
}

func pollStop(_ *memory, c call) verdict {
	if c.poll.late < 2 {
		return keptIf(c.poll.over != "")
	}
	return broken("The code %s was polled %d more times after it %s.", quote(c.Entry.Code), c.poll.late, c.poll.over)
}
