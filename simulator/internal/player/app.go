package player

import (
	"cmp"
	"context"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
)

// device is what the player's app runs on.
type device struct {
	name     string
	platform scenarios.Platform
	// browser is that of the last login, whose cookies a logout needs.
	browser actor.Browser
}

// app is a programmer's app on one device, as it calls the broker in one step.
type app struct {
	*call
	caller actor.App
	device *device
	// mark is the journal's newest entry before the step, so that the step's own can be told from older ones.
	mark client.EntryID
}

// openApp gets the app its access token. That only prepares the step, so its time does not count.
func (c *call) openApp(ctx context.Context, visit *scenarios.Visit) (*app, error) {
	name := fold(cmp.Or(visit.Device, string(visit.Subscriber), "viewer"))
	programmer := actor.Programmer(cmp.Or(visit.Requestor, cmp.Or(c.scenario.Broker.ServiceProviders...), "ExampleNetwork"))
	c.Viewer = Viewer{Subscriber: visit.Subscriber, Device: name + "-" + c.run, Programmer: programmer, MVPD: cmp.Or(visit.MVPD, c.scenario.MVPD.ID)}
	c.devices[name] = cmp.Or(c.devices[name], &device{name: name})
	c.clients[programmer] = cmp.Or(c.clients[programmer], &actor.Client{SoftwareStatement: "mvpdsim run"})

	a := &app{call: c, caller: actor.App{Link: c.link(), Base: c.control.URL(), Client: c.clients[programmer]}, device: c.devices[name]}
	a.caller.Header.Set(actor.DeviceHeader, actor.Fingerprint(c.Viewer.Device))
	if a.device.platform = cmp.Or(visit.Platform, a.device.platform); a.device.platform != "" {
		a.caller.Header.Set(actor.DeviceInfoHeader, actor.DeviceInfo(a.device.platform))
	}
	a.device.browser.Link, a.device.browser.Base = c.link(), c.control.URL()
	if visit.IP.IsValid() {
		a.caller.Header.Set(actor.AddressHeader, visit.IP.Addr().String())
		a.device.browser.Header.Set(actor.AddressHeader, visit.IP.Addr().String())
	}
	if err := a.addSignOn(ctx, visit); err != nil {
		return nil, err
	}
	err := c.attemptWithin(ctx, max(c.timeout, Patience), a.caller.Connect)
	c.Took = 0
	if err != nil {
		return nil, err
	}
	journal, err := c.control.Journal(ctx, client.Filter{Limit: 1})
	if len(journal.Entries) > 0 {
		a.mark = journal.Entries[0].ID
	}
	return a, err
}

func (a *app) send(ctx context.Context, request actor.Request) (reply actor.Reply, err error) {
	err = a.attempt(ctx, func(ctx context.Context) (err error) {
		reply, err = a.caller.Call(ctx, request)
		return err
	})
	return reply, err
}

// journal returns the entries since the step began.
func (a *app) journal(ctx context.Context) ([]client.Entry, error) {
	journal, err := a.control.Journal(ctx, client.Filter{After: a.mark})
	return journal.Entries, err
}
