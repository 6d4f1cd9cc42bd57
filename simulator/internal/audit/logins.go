package audit

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// login is a viewer's latest login or logout.
type login struct {
	// began is the entry of the call that began it.
	began client.EntryID
	// open is true from the start of a login until the app is given a profile.
	open bool
}

func (c *call) startsLogin() bool {
	return c.Endpoint == scenarios.EndpointSessions && !c.byCode && c.Entry.Code != "" && c.outcome == succeeded
}

func (m *memory) noteLogin(c *call) {
	if c.startsLogin() || c.Endpoint == scenarios.EndpointLogout && c.outcome == succeeded {
		m.logins.Add(c.viewer, login{c.entry, c.startsLogin()})
	} else if latest, _ := m.logins.Get(c.viewer); latest.open && c.givesProfile() {
		m.logins.Add(c.viewer, login{began: latest.began})
	}
}

func logoutURL(m *memory, c call) verdict {
	switch {
	case c.kind == logoutPage:
		return keptIf(m.unopenedLogouts.Remove(c.installation))
	case c.App.LogoutURL && c.outcome == succeeded:
		m.unopenedLogouts.Add(c.installation, c.entry)
	case c.startsLogin():
		if logout, unopened := m.unopenedLogouts.Get(c.installation); unopened {
			m.unopenedLogouts.Remove(c.installation)
			return broken("The device %s started a login, and had not opened the url of its logout, #%d in the journal.", quote(c.Entry.Device), logout)
		}
	}
	return verdict{}
}
