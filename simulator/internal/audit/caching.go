package audit

import (
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// fetches are the latest two times at which an app was given one thing, newest first.
type fetches [2]moment

// thirdInAMinute records that an app was given something, and reports whether it had been twice in the minute before.
func (m *memory) thirdInAMinute(k key, now moment) bool {
	before, _ := m.fetches.Get(k)
	m.fetches.Add(k, fetches{now, before[0]})
	return !before[1].real.IsZero() && now.since(before[1]) <= time.Minute
}

func preauthorizeCache(m *memory, c call) verdict {
	if c.Endpoint != scenarios.EndpointPreauthorize || !has(c.Entry, scenarios.Permit) {
		return verdict{}
	}
	v := keptIf(true)
	// A careful app drops its permits at a login or a logout, since the next viewer may be another.
	latest, _ := m.logins.Get(c.viewer)
	// A permit holds for one account, and may hold only at home.
	asker := c.viewer ^ c.address ^ key(latest.began) ^ m.key(c.Vars["mvpd"], string(c.Entry.Subscriber), c.Request.Header.Get(identityHeader))
	for i, sent := range c.App.Resources {
		result := &c.Entry.Results[i]
		if result.Decision != scenarios.Permit || slices.Contains(c.App.Resources[:i], sent) {
			continue
		}
		if m.thirdInAMinute(asker^m.key(sent), c.arrived) && v.breach == "" {
			v = broken("The device %s asked a third time within a minute for %s, which preauthorize had permitted.",
				quote(c.Entry.Device), quote(result.Resource))
		}
	}
	return v
}

// configurationCache has to guess when the call names no device, as it need not. The calls of a client that is
// known to serve many devices are then left alone, and the others are told apart by the viewer's address.
func configurationCache(m *memory, c call) verdict {
	if c.Endpoint != scenarios.EndpointConfiguration || c.outcome != succeeded {
		return verdict{}
	}
	k := c.viewer
	if c.device == 0 {
		if state, _ := m.clients.Get(c.clientKey); state.manyDevices {
			return verdict{}
		}
		k ^= c.address ^ m.key(c.Request.Header.Get(deviceInfoHeader))
	}
	if !m.thirdInAMinute(k, c.arrived) {
		return keptIf(true)
	}
	return broken("The configuration of %s was fetched a third time within a minute for one device.", quote(c.Entry.Requestor))
}
