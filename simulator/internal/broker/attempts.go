package broker

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Attempt is a browser's trip to an MVPD's login.
type Attempt struct {
	ServiceProvider string
	Code            SessionCode
	MVPD            scenarios.MVPDID
	Challenge       Challenge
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
	b.attempts.Put(c.State, Attempt{s.ServiceProvider, s.Code, s.MVPD, c}, s.End())
}

// FindAttempt returns the attempt that a browser comes back from.
func (b *Broker) FindAttempt(state string) (Attempt, error) {
	a, known := b.attempts.Get(state)
	if !known {
		return a, noAttempt()
	}
	return a, nil
}

func noAttempt() error {
	return Fail(InvalidSession, "This login is already finished, or did not start here: open the session's url again.")
}

// FinishLogin ends an attempt, and gives the caller's device a profile. identify reads the MVPD's answer,
// and is called at most once for an attempt.
func (b *Broker) FinishLogin(c *Caller, state string, identify func(Challenge) (Identity, error)) error {
	a, first := b.attempts.Take(state)
	if !first {
		return noAttempt()
	}
	identity, err := identify(a.Challenge)
	if err != nil {
		return err
	}
	return b.LogInByCode(c, a.Code, identity)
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
	b.putLogin(c, identity)
	return nil
}
