package player

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
)

// device is what the player's app runs on.
type device struct {
	platform scenarios.Platform
	// browser is that of the last login, whose cookies a logout needs.
	browser actor.Browser
}

// openApp gets the programmer's app on the device its access token. That only prepares the step, so its time does not count.
func (c *call) openApp(visit *scenarios.Visit) error {
	name := fold(cmp.Or(visit.Device, string(visit.Subscriber), "viewer"))
	c.programmer = actor.Programmer(cmp.Or(visit.Requestor, cmp.Or(c.scenario.Broker.ServiceProviders...), "ExampleNetwork"))
	c.Viewer.Device, c.provider = name+"-"+c.run, cmp.Or(visit.MVPD, c.scenario.MVPD.ID)
	c.devices[name] = cmp.Or(c.devices[name], &device{})
	c.clients[c.programmer] = cmp.Or(c.clients[c.programmer], &actor.Client{SoftwareStatement: "mvpdsim run"})

	c.app, c.device = actor.App{Link: c.link(), Base: c.control.URL(), Client: c.clients[c.programmer]}, c.devices[name]
	c.app.Header.Set(actor.DeviceHeader, actor.Fingerprint(c.Viewer.Device))
	if c.device.platform = cmp.Or(visit.Platform, c.device.platform); c.device.platform != "" {
		c.app.Header.Set(actor.DeviceInfoHeader, actor.DeviceInfo(c.device.platform))
	}
	c.device.browser.Link, c.device.browser.Base = c.link(), c.control.URL()
	if visit.IP.IsValid() {
		c.app.Header.Set(actor.AddressHeader, visit.IP.Addr().String())
		c.device.browser.Header.Set(actor.AddressHeader, visit.IP.Addr().String())
	}
	if visit.SSO != nil {
		header, err := c.signOnHeader(visit.SSO, name)
		if err != nil {
			return err
		}
		c.app.Header.Set(header.Name, header.Value)
	}
	ctx, done := c.within(max(c.timeout, Patience))
	err := done(c.app.Connect(ctx))
	c.Took = 0
	if err != nil {
		return err
	}
	journal, err := c.control.Journal(c.ctx, client.Filter{Limit: 1})
	if len(journal.Entries) > 0 {
		c.mark = journal.Entries[0].ID
	}
	return err
}

// signOnHeader has the control API stand in for the device.
func (c *call) signOnHeader(signOn *scenarios.SignOn, device string) (client.SSOHeader, error) {
	// An issuer for each play keeps a rehearsal's logins out of the next.
	token := client.SSOTokenRequest{Kind: signOn.Kind, Issuer: "mvpdsim-run-" + c.run, Expired: signOn.Expired, User: cmp.Or(signOn.User, device)}
	switch {
	case signOn.Kind == scenarios.SSOApple:
		return c.control.FrameworkStatus(c.ctx, client.FrameworkStatusRequest{MVPD: c.provider, Access: signOn.Access, Expired: signOn.Expired})
	case signOn.Kind == scenarios.SSOServiceToken:
		token.User = cmp.Or(signOn.User, fold(c.Viewer.Subscriber), device)
	case c.device.platform == scenarios.PlatformRoku:
		token.Platform = scenarios.PlatformRoku
	}
	return c.control.SSOToken(c.ctx, token)
}

func (c *call) send(request actor.Request) (actor.Reply, error) {
	ctx, done := c.within(c.timeout - c.Took)
	reply, err := c.app.Call(ctx, request)
	return reply, done(err)
}
