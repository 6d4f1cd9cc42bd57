package broker

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Attempt is a login that waits for an MVPD's answer: from a browser, for a session's Code, or from Apple's framework, for a Device.
type Attempt struct {
	Span
	Challenge
	ServiceProvider string
	MVPD            scenarios.MVPDID
	Code            SessionCode
	Device          DeviceID
}

// Challenge is what ties an MVPD's answer to the broker's request for a login.
type Challenge struct {
	// State travels with the browser, as RelayState or as OAuth's state.
	State string
	// Callback is the broker's URL that the answer must be addressed to.
	Callback string
	// RequestID is set for SAML, and Verifier for OAuth.
	RequestID, Verifier string
}

// StartLogin remembers that a browser has left for the login of a session's MVPD.
func (b *Broker) StartLogin(s Session, c Challenge) {
	b.attempts.Put(c.State, Attempt{Span: s.Span, Challenge: c, ServiceProvider: s.ServiceProvider, MVPD: s.MVPD, Code: s.Code}, s.End())
}

var errNoAttempt = Fail(InvalidSession, "This login is already finished, or did not start here: open the session's url again.")

// FindAttempt returns the attempt that a browser comes back from.
func (b *Broker) FindAttempt(state string) (Attempt, error) {
	a, known := b.attempts.Get(state)
	if !known {
		return a, errNoAttempt
	}
	return a, nil
}

// EndAttempt fails for all but its first caller, so that the MVPD's answer is read only once.
func (b *Broker) EndAttempt(state string) error {
	if _, first := b.attempts.Take(state); !first {
		return errNoAttempt
	}
	return nil
}

// LogInByCode uses a session's code up, and gives the caller's device a profile with the caller's MVPD.
func (b *Broker) LogInByCode(c *Caller, code SessionCode, identity Identity) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	// Another browser may have used the code, or the device replaced it, while the MVPD was being asked.
	s, err := b.FindSession(c.ServiceProvider, code, c.Now)
	if err := cmp.Or(err, s.CheckUnused()); err != nil {
		return err
	}
	s.used, s.MVPD = true, c.MVPD.ID
	b.sessions.Put(s.Code, s, s.End())
	c.SignOns = s.SignOns
	b.storeLogin(c, identity, c.loginHolders(c.MVPD, false))
	return nil
}
