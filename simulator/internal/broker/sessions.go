package broker

import (
	"cmp"
	"crypto/rand"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const (
	sessionLifetime = 30 * time.Minute
	codeLength      = 7
)

// SessionCode is the code of a session, which a viewer types on a second screen.
type SessionCode string

// Session is a login that a device has asked for, and that any browser with its code can carry out.
type Session struct {
	Span
	Parameters
	ID              string
	Code            SessionCode
	ServiceProvider string
	Client          ClientID
	Device          Device
	// SignOns are the identities that the device gave, which will share the login.
	SignOns []SignOn

	// used is set once the code has logged in, and expired once the control API has ended it.
	used, expired bool
}

// deviceKey leads to a device's latest code.
func deviceKey(serviceProvider string, device DeviceID) holder {
	return holder{serviceProvider: strings.ToLower(serviceProvider), device: device}
}

// CheckUnused refuses a second login with one code. The code still leads to the profile of the first.
func (s *Session) CheckUnused() error {
	if s.used {
		return Fail(InvalidSession, "This code has logged in already, and a code logs in once: start another session.")
	}
	return nil
}

// Parameters are what a login needs. They may come in several calls.
type Parameters struct {
	MVPD                scenarios.MVPDID
	Domain, RedirectURL string
}

// StartSession makes a session, and ends the device's earlier code. If a profile spares the device
// a login, it returns that profile's kind, and the session has no code and is not kept.
func (b *Broker) StartSession(c *Caller, given Parameters) (Session, ProfileKind) {
	s := Session{
		Span: Span{c.Now, sessionLifetime}, Parameters: given, ID: NewUUID(),
		ServiceProvider: c.ServiceProvider, Client: c.Client, Device: c.Device, SignOns: c.SignOns,
	}
	if kind := b.Standing(c); kind != "" {
		return s, kind
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	for taken := true; taken; {
		s.Code = SessionCode(rand.Text()[:codeLength])
		_, taken = b.sessions.Get(s.Code)
	}
	b.codes.Put(deviceKey(s.ServiceProvider, s.Device.ID), s.Code, s.End())
	b.sessions.Put(s.Code, s, s.End())
	return s, ""
}

// ResumeSession adds parameters to a session as it stands now, which another call may have changed meanwhile.
func (b *Broker) ResumeSession(c *Caller, code SessionCode, given Parameters) (Session, ProfileKind, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s, err := b.FindSession(c.ServiceProvider, code, c.Now)
	if err != nil {
		return s, "", err
	}
	s.Parameters = Parameters{cmp.Or(given.MVPD, s.MVPD), cmp.Or(given.Domain, s.Domain), cmp.Or(given.RedirectURL, s.RedirectURL)}
	resumed := *c
	if resumed.MVPD, err = c.MVPDs.Find(c.ServiceProvider, s.MVPD); err != nil {
		return s, "", err
	}
	kind := b.Standing(&resumed)
	if !s.used {
		b.sessions.Put(s.Code, s, s.End())
	} else if kind == "" {
		return s, "", s.CheckUnused()
	}
	return s, kind, nil
}

// FindSession returns the session of a code, in any letter case. One that is over comes with its error.
func (b *Broker) FindSession(serviceProvider string, code SessionCode, now time.Time) (Session, error) {
	s, err := b.SessionOfCode(code, now)
	if s.Code != "" && !strings.EqualFold(s.ServiceProvider, serviceProvider) {
		return Session{}, Fail(InvalidCode, "No session of this service provider has the code %.20q.", code)
	}
	return s, err
}

// SessionOfCode is FindSession for whoever has only the code.
func (b *Broker) SessionOfCode(code SessionCode, now time.Time) (Session, error) {
	s, known := b.sessions.Get(SessionCode(strings.ToUpper(string(code))))
	if !known {
		return s, Fail(InvalidCode, "No session has the code %.20q.", code)
	}
	return s, b.checkSession(&s, now)
}

// checkSession says why a session is over.
func (b *Broker) checkSession(s *Session, now time.Time) error {
	latest, _ := b.codes.Get(deviceKey(s.ServiceProvider, s.Device.ID))
	switch {
	case s.expired:
		return Fail(InvalidSession, "A call of the control API expired this code: start another session.")
	case s.over(now):
		return Fail(InvalidSession, "A code lasts 30 minutes on the simulator's clock: start another session.")
	case s.Code != latest:
		return Fail(InvalidSession, "The device has started another session, which ended this code: use the new one.")
	}
	return nil
}
