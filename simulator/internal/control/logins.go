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
	m, unknown := c.mvpd()
	request, invalid := decode[client.LoginRequest](c)
	if err := cmp.Or(unknown, invalid); err != nil {
		return err
	}
	if request.Subscriber == "" {
		return problem(http.StatusUnprocessableEntity, "subscriber is required")
	}
	subscriber, err := find(m.Scenario, request.Subscriber)
	if err != nil {
		return problem(http.StatusUnprocessableEntity, "subscriber: %s has no subscriber %q", m.Scenario.MVPD.ID, request.Subscriber)
	}
	if m.Scenario.Login.RefuseInactive && subscriber.Status != subscribers.Active {
		return problem(http.StatusUnprocessableEntity, "the account of %q is %s, and login.refuse_inactive is set", subscriber.ID, subscriber.Status)
	}
	atBroker := request.ServiceProvider != "" || request.Device != ""
	caller := broker.Caller{ServiceProvider: request.ServiceProvider, Device: broker.Device{ID: client.DeviceID(request.Device)}}
	if caller.MVPD, err = c.Snapshot.Directory.Find(m.Scenario.MVPD.ID); err != nil {
		return err
	}
	if err := caller.CheckProfile(); atBroker && err != nil {
		return problem(http.StatusUnprocessableEntity, "%s", err)
	}
	login := m.Logins.Start(m.Scenario, subscriber.ID, idp.Manner{HomeBased: request.HomeBased}, c.Snapshot.Clock.Now())
	if atBroker {
		attributes := map[string][]string{}
		for _, attribute := range idp.Attributes(m.Scenario, &subscriber, login) {
			attributes[attribute.Name] = attribute.Values
		}
		identity := broker.NewIdentity(&m.Scenario.Dialect, string(login.Subscriber), attributes)
		identity.Lifetime, identity.SessionIndex, identity.ListedTokens = login.Expires.Sub(login.Started), login.Token, subscriber.Tokens
		caller.Now = login.Started
		c.Snapshot.Broker.AddProfile(&caller, identity)
	}
	return answer(c, http.StatusCreated, client.Login{Token: login.Token, Subscriber: login.Subscriber, Expires: login.Expires.UTC()})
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
