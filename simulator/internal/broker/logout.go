package broker

import (
	"crypto/rand"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// PendingLogout is a logout that a browser has yet to carry to the MVPD.
type PendingLogout struct {
	ServiceProvider, RedirectURL string
	MVPD                         scenarios.MVPDID
	Device                       DeviceID
	Subscriber                   subscribers.ID
	SessionIndex, AccessToken    string
}

// LogoutOutcome is what is left to do after a logout at the broker, by the API's name for it.
type LogoutOutcome string

// The outcomes: the device had no profile; nothing is left; a browser must visit the MVPD; the viewer must sign out in the device's settings.
const (
	NotLoggedIn     LogoutOutcome = "invalid"
	LogoutComplete  LogoutOutcome = "complete"
	LogoutAtMVPD    LogoutOutcome = "logout"
	LogoutAtPartner LogoutOutcome = "partner_logout"
)

// Logout removes the caller's profiles. With LogoutAtMVPD comes the ticket of a [PendingLogout].
func (b *Broker) Logout(c *Caller, redirectURL string) (outcome LogoutOutcome, ticket string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	// Apple's logout sends no framework status, and still removes the profile from Apple.
	keys := c.loginHolders(c.MVPD, true)
	l, kind := b.firstLogin(c, keys)
	b.removeLogins(c, keys)
	switch {
	case kind == AppleSSO && !l.over(c.Now):
		return LogoutAtPartner, ""
	case c.MVPD.Pass != nil || c.MVPD.Settings.Degradation == scenarios.AuthNAll:
		return LogoutComplete, ""
	case l == nil || l.over(c.Now):
		return NotLoggedIn, ""
	case c.MVPD.Settings.Logout == scenarios.LogoutNone:
		return LogoutComplete, ""
	}
	p := PendingLogout{
		ServiceProvider: c.ServiceProvider, RedirectURL: strings.Clone(redirectURL), MVPD: c.MVPD.ID, Device: c.Device.ID,
		Subscriber: l.Subscriber, SessionIndex: l.SessionIndex,
	}
	if l.Grant != nil {
		p.AccessToken = l.Grant.tokens.Load().Access
	}
	ticket = rand.Text()
	// The ticket works for as long as it is kept. Past this time its loss no longer counts as an eviction.
	b.logouts.Put(ticket, p, c.Now.Add(sessionLifetime))
	return LogoutAtMVPD, ticket
}

// FindLogout returns the logout of a ticket.
func (b *Broker) FindLogout(ticket string) (PendingLogout, error) {
	p, known := b.logouts.Get(ticket)
	if !known {
		return p, Fail(InvalidSession, "This logout did not start here: open the url that the logout call gives.")
	}
	return p, nil
}
