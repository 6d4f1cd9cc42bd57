package control

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// startLogin on request also gives a device its profile at the broker.
func startLogin(c *Call, request client.LoginRequest) (_ any, err error) {
	caller := broker.Caller{ServiceProvider: request.ServiceProvider, Device: broker.Device{ID: broker.DeviceID(request.Device)}}
	caller.MVPD, err = c.Snapshot.Directory.Find(caller.ServiceProvider, c.mvpdID())
	if err != nil || caller.MVPD.Pass != nil {
		return nil, c.Snapshot.Unknown(c.mvpdID())
	}
	subscriber, err := c.subscriberToLogIn(caller.MVPD, request.Subscriber)
	if err != nil {
		return nil, err
	}
	atBroker := request.ServiceProvider != "" || request.Device != "" || request.Apple
	if err := caller.CheckProfile(); atBroker && err != nil {
		return nil, invalid("%s", err)
	}
	if request.Apple && !caller.MVPD.Boarded() {
		return nil, invalid("apple: broker.sso must list apple, and the boarding status of %s be SUPPORTED", caller.MVPD.ID)
	}
	login, identity := c.logIn(&caller, &subscriber, request.HomeBased)
	if request.Apple {
		c.Snapshot.Broker.AddPartnerProfile(&caller, identity)
	} else if atBroker {
		c.Snapshot.Broker.AddProfile(&caller, identity)
	}
	c.created = true
	return login, nil
}

func logInByCode(c *Call, request client.CodeLoginRequest) (any, error) {
	s, err := c.Snapshot.Broker.SessionOfCode(broker.SessionCode(c.Vars["code"]), c.Snapshot.Now())
	if err := cmp.Or(err, s.CheckUnused()); err != nil {
		return nil, sessionProblem(err)
	}
	caller := broker.Caller{ServiceProvider: s.ServiceProvider, Client: s.Client, Device: s.Device}
	caller.MVPD, err = c.Snapshot.Directory.Find(s.ServiceProvider, cmp.Or(request.MVPD, s.MVPD))
	switch err := cmp.Or(err, caller.CheckIntegration()); {
	case err != nil:
		return nil, invalid("mvpd: %s", broker.ErrorOf(err).Cause)
	case caller.MVPD == nil:
		return nil, invalid("mvpd is required, since the session has none yet")
	case caller.MVPD.Pass != nil:
		return nil, invalid("mvpd: %s is a temporary pass, which has no login", caller.MVPD.ID)
	}
	subscriber, err := c.subscriberToLogIn(caller.MVPD, request.Subscriber)
	if err != nil {
		return nil, err
	}
	login, identity := c.logIn(&caller, &subscriber, request.HomeBased)
	if err := c.Snapshot.Broker.LogInByCode(&caller, s.Code, identity); err != nil {
		return nil, sessionProblem(err)
	}
	c.created = true
	return login, nil
}

func sessionProblem(err error) error {
	e := broker.ErrorOf(err)
	if e.Code == broker.InvalidCode {
		return notFound("%s", e.Cause)
	}
	return conflict("%s", e.Cause)
}

// subscriberToLogIn finds a subscriber whom the MVPD would let log in.
func (c *Call) subscriberToLogIn(mvpd *broker.MVPD, id subscribers.ID) (subscribers.Subscriber, error) {
	scenario := c.Snapshot.MVPDs[mvpd.Index].Scenario
	subscriber, err := find(scenario, id)
	switch {
	case id == "":
		err = invalid("subscriber is required")
	case err != nil:
		err = invalid("subscriber: %s has no subscriber %q", scenario.MVPD.ID, id)
	case scenario.Login.RefuseInactive && subscriber.Status != subscribers.Active:
		err = invalid("the account of %q is %s, and login.refuse_inactive is set", subscriber.ID, subscriber.Status)
	}
	return subscriber, err
}

// logIn starts a login at the caller's MVPD, and gives what that MVPD would tell the broker of it. It sets the caller's time.
func (c *Call) logIn(caller *broker.Caller, subscriber *subscribers.Subscriber, homeBased bool) (client.Login, broker.Identity) {
	m, manner := c.Snapshot.MVPDs[caller.MVPD.Index], idp.Manner{HomeBased: homeBased}
	if caller.MVPD.Proxied {
		manner.Issuer = caller.MVPD.EntityID
	}
	caller.Now = c.Snapshot.Now()
	login := m.Logins.Start(m.Scenario, subscriber.ID, manner, caller.Now)
	attributes := map[string][]string{}
	for _, attribute := range idp.Attributes(m.Scenario, subscriber, login) {
		attributes[attribute.Name] = attribute.Values
	}
	identity := broker.NewIdentity(&m.Scenario.Dialect, string(login.Subscriber), attributes)
	identity.Lifetime, identity.SessionIndex = login.Expires.Sub(login.Started), login.Token
	return client.Login{Token: login.Token, Subscriber: login.Subscriber, Expires: login.Expires.UTC()}, identity
}

func revokeLogins(c *Call) (any, error) {
	q := c.query("subscriber")
	if q.err != nil {
		return nil, q.err
	}
	id := subscribers.ID(q.Get("subscriber"))
	if _, err := find(c.mvpd.Scenario, id); id != "" && err != nil {
		return nil, err
	}
	c.mvpd.Logins.Revoke(id)
	return nil, nil
}
