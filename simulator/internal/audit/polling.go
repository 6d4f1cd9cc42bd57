package audit

import (
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// shortestPoll leaves a tenth of the checklist's 3 seconds for timers and networks.
const shortestPoll = 2700 * time.Millisecond

// poll is what a request for a code's profile means, given the earlier ones. Any other call has the zero value.
type poll struct {
	is bool
	// follows is true when the last poll said to go on, and ends when this one says to stop.
	follows, ends bool
	pause         time.Duration
	// hasty counts the polls in a row, up to this one, that came too soon.
	hasty int
	// over says why the code needs no more polls, and late counts those since, this one included.
	over string
	late int
}

// codeState is one client's polling of one code.
type codeState struct {
	poll
	last moment
	// waiting is true when the last poll said that the viewer has yet to log in. After a failure, the next is a retry.
	waiting bool
}

func (m *memory) notePoll(c call) poll {
	if !c.byCode || c.Endpoint != scenarios.EndpointProfiles {
		return poll{}
	}
	k := m.key(string(c.client), string(c.Entry.Code))
	before, _ := m.codes.Get(k)
	p := poll{is: true, follows: before.waiting && before.over == "", pause: c.arrived.since(before.last), over: before.over}
	if p.over == "" && c.Entry.Error == broker.InvalidSession {
		p.over = "expired or was replaced"
	}
	switch {
	case p.over != "":
		p.late = before.late + 1
	case p.pause >= shortestPoll:
	case before.waiting:
		p.hasty = before.hasty + 1
	default:
		p.hasty = before.hasty // a retry is not hasty, and does not end a run of polls that are
	}
	state := codeState{p, c.arrived, c.outcome == succeeded}
	if p.over == "" && c.outcome == succeeded && c.App.Profiles > 0 {
		state.over = "gave a profile"
	}
	m.codes.Add(k, state)
	p.ends = state.over != ""
	return p
}

// pollInterval allows one short pause, as when the viewer comes back from the browser.
func pollInterval(_ *memory, c call) verdict {
	if c.poll.hasty < 2 {
		return keptIf(c.poll.follows)
	}
	return broken("The code %s was polled too soon %d times running, last after %s.", quote(c.Entry.Code), c.poll.hasty, rounded(c.poll.pause))
}

func pollStop(_ *memory, c call) verdict {
	if c.poll.late < 2 {
		return keptIf(c.poll.ends)
	}
	return broken("The code %s was polled %d more times after it %s.", quote(c.Entry.Code), c.poll.late, c.poll.over)
}
