package control

import (
	"cmp"
	"net/http"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// StartLogin logs a subscriber in without a browser, and on request gives a device its profile at the broker.
func StartLogin(c *Call) error {
	request, invalid := decode[client.LoginRequest](c)
	caller := broker.Caller{ServiceProvider: request.ServiceProvider, Device: broker.Device{ID: broker.DeviceID(request.Device)}}
	var unknown error
	caller.MVPD, unknown = c.Snapshot.Directory.Find(caller.ServiceProvider, c.mvpdID())
	if unknown != nil || caller.MVPD.Pass != nil {
		_, unknown = c.mvpd()
	}
	if err := cmp.Or(unknown, invalid); err != nil {
		return err
	}
	subscriber, err := c.subscriberToLogIn(caller.MVPD, request.Subscriber)
	if err != nil {
		return err
	}
	atBroker := request.ServiceProvider != "" || request.Device != "" || request.Apple
	if err := caller.CheckProfile(); atBroker && err != nil {
		return problem(http.StatusUnprocessableEntity, "%s", err)
	}
	if request.Apple && !caller.MVPD.Boarded() {
		return problem(http.StatusUnprocessableEntity, "apple: broker.sso must list apple, and the boarding status of %s be SUPPORTED", caller.MVPD.ID)
	}
	login, identity := c.logIn(&caller, &subscriber, request.HomeBased)
	if request.Apple {
		c.Snapshot.Broker.AddPartnerProfile(&caller, identity)
	} else if atBroker {
		c.Snapshot.Broker.AddProfile(&caller, identity)
	}
	return answer(c, http.StatusCreated, login)
}

// LogInByCode finishes the login of a session without a browser.
func LogInByCode(c *Call) error {
	request, err := decode[client.CodeLoginRequest](c)
	if err != nil {
		return err
	}
	s, err := c.Snapshot.Broker.SessionOfCode(broker.SessionCode(c.Vars["code"]), c.Snapshot.Clock.Now())
	if err := cmp.Or(err, s.CheckUnused()); err != nil {
		return sessionProblem(err)
	}
	caller := broker.Caller{ServiceProvider: s.ServiceProvider, Client: s.Client, Device: s.Device}
	caller.MVPD, err = c.Snapshot.Directory.Find(s.ServiceProvider, cmp.Or(request.MVPD, s.MVPD))
	switch err := cmp.Or(err, caller.CheckIntegration()); {
	case err != nil:
		return problem(http.StatusUnprocessableEntity, "mvpd: %s", broker.ErrorOf(err).Cause)
	case caller.MVPD == nil:
		return problem(http.StatusUnprocessableEntity, "mvpd is required, since the session has none yet")
	case caller.MVPD.Pass != nil:
		return problem(http.StatusUnprocessableEntity, "mvpd: %s is a temporary pass, which has no login", caller.MVPD.ID)
	}
	subscriber, err := c.subscriberToLogIn(caller.MVPD, request.Subscriber)
	if err != nil {
		return err
	}
	login, identity := c.logIn(&caller, &subscriber, request.HomeBased)
	if err := c.Snapshot.Broker.LogInByCode(&caller, s.Code, identity); err != nil {
		return sessionProblem(err)
	}
	return answer(c, http.StatusCreated, login)
}

func sessionProblem(err error) error {
	e := broker.ErrorOf(err)
	if e.Code == broker.InvalidCode {
		return problem(http.StatusNotFound, "%s", e.Cause)
	}
	return problem(http.StatusConflict, "%s", e.Cause)
}

// subscriberToLogIn finds a subscriber whom the MVPD would let log in.
func (c *Call) subscriberToLogIn(mvpd *broker.MVPD, id subscribers.ID) (subscribers.Subscriber, error) {
	scenario := c.Snapshot.MVPDs[mvpd.Index].Scenario
	subscriber, err := find(scenario, id)
	switch {
	case id == "":
		err = problem(http.StatusUnprocessableEntity, "subscriber is required")
	case err != nil:
		err = problem(http.StatusUnprocessableEntity, "subscriber: %s has no subscriber %q", scenario.MVPD.ID, id)
	case scenario.Login.RefuseInactive && subscriber.Status != subscribers.Active:
		err = problem(http.StatusUnprocessableEntity, "the account of %q is %s, and login.refuse_inactive is set", subscriber.ID, subscriber.Status)
	}
	return subscriber, err
}

// logIn starts a login at the caller's MVPD, and gives what that MVPD would tell the broker of it. It sets the caller's time.
func (c *Call) logIn(caller *broker.Caller, subscriber *subscribers.Subscriber, homeBased bool) (client.Login, broker.Identity) {
	m, manner := c.Snapshot.MVPDs[caller.MVPD.Index], idp.Manner{HomeBased: homeBased}
	if caller.MVPD.Proxied {
		manner.Issuer = caller.MVPD.EntityID
	}
	caller.Now = c.Snapshot.Clock.Now()
	login := m.Logins.Start(m.Scenario, subscriber.ID, manner, caller.Now)
	attributes := map[string][]string{}
	for _, attribute := range idp.Attributes(m.Scenario, subscriber, login) {
		attributes[attribute.Name] = attribute.Values
	}
	identity := broker.NewIdentity(&m.Scenario.Dialect, string(login.Subscriber), attributes)
	identity.Lifetime, identity.SessionIndex = login.Expires.Sub(login.Started), login.Token
	return client.Login{Token: login.Token, Subscriber: login.Subscriber, Expires: login.Expires.UTC()}, identity
}

// RevokeLogins ends one subscriber's logins, or everyone's.
func RevokeLogins(c *Call) error {
	m, unknown := c.mvpd()
	if err := cmp.Or(unknown, c.onlyParameters("subscriber")); err != nil {
		return err
	}
	id := subscribers.ID(c.Request.URL.Query().Get("subscriber"))
	if _, err := find(m.Scenario, id); id != "" && err != nil {
		return err
	}
	m.Logins.Revoke(id)
	return c.noContent(nil)
}
