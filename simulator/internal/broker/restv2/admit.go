package restv2

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// admit reads what every call of an app has: its service provider, its MVPD if it names one, and its access
// token. It reads all three before it refuses any, so that the journal knows whose a refused call was.
func admit(c *Call, serviceProvider, mvpd string) error {
	badName, unknownMVPD := readServiceProvider(c, serviceProvider), chooseMVPD(c, scenarios.MVPDID(mvpd))
	id, badToken := c.core.CheckAccessToken(&c.caller, exchange.Bearer(c.Request))
	c.caller.Client, c.Entry.Client = id, client.AppClientID(id)
	c.caller.PassIdentity = readPassIdentity(c.Request.Header)
	c.App.HasPassIdentity = c.caller.PassIdentity != ""
	throttled := throttle(c)
	c.admitted = throttled == nil && badToken == nil
	return cmp.Or(throttled, badName, badToken, checkEncoding(c), unknownMVPD, c.caller.CheckIntegration())
}

// admitDevice is admit for the calls that also name their device.
func admitDevice(c *Call, mvpd string) error {
	if err := cmp.Or(admit(c, c.Vars["sp"], mvpd), checkDevice(c)); err != nil {
		return err
	}
	c.caller.Partner = readPartnerStatus(c)
	if err := readSignOns(c); err != nil {
		return err
	}
	c.Entry.Subscriber = c.core.Subscriber(&c.caller)
	noteDevice(c)
	return nil
}

// noteDevice lists the device of an admitted call, if its headers name one.
func noteDevice(c *Call) {
	if c.caller.Device.ID != "" {
		c.core.NoteDevice(&c.caller, exchange.Bearer(c.Request))
	}
}

// admitByCode is admit for the calls that name a session, whose device they act for.
func admitByCode(c *Call, mvpd string) error {
	calling, s := c.caller.Device.ID, &c.session
	unusable := readSession(c, c.Vars["sp"], broker.SessionCode(c.Vars["code"]))
	if err := cmp.Or(admit(c, c.Vars["sp"], cmp.Or(mvpd, string(s.MVPD))), unusable); err != nil {
		return err
	}
	if calling == s.Device.ID {
		noteDevice(c)
	}
	c.caller.Client, c.caller.SignOns = s.Client, s.SignOns
	c.Entry.Subscriber = c.core.Subscriber(&c.caller)
	return nil
}

// admitBrowser is admit for a viewer's browser, which has a code and no access token.
func admitBrowser(c *Call, serviceProvider string, code broker.SessionCode, mvpd scenarios.MVPDID) error {
	unusable, s := readSession(c, serviceProvider, code), &c.session
	c.caller.ServiceProvider, c.Entry.Requestor = s.ServiceProvider, s.ServiceProvider
	c.caller.Client, c.Entry.Client = s.Client, client.AppClientID(s.Client)
	unknownMVPD := chooseMVPD(c, cmp.Or(mvpd, s.MVPD))
	return cmp.Or(unusable, s.CheckUnused(), unknownMVPD, c.caller.CheckIntegration())
}

func readSession(c *Call, serviceProvider string, code broker.SessionCode) (err error) {
	c.Entry.Code = client.SessionCode(broker.Clip(strings.ToUpper(string(code)), broker.LongestName))
	c.session, err = c.core.FindSession(serviceProvider, code, c.Now)
	c.caller.Device, c.Entry.Device = c.session.Device, cmp.Or(client.DeviceID(c.session.Device.ID), c.Entry.Device)
	return err
}

func readServiceProvider(c *Call, name string) error {
	if err := broker.CheckServiceProvider(name); err != nil {
		return broker.Fail(broker.InvalidServiceProvider, "%v.", err)
	}
	c.caller.ServiceProvider = strings.Clone(name)
	c.Entry.Requestor = c.caller.ServiceProvider
	return nil
}

// chooseMVPD makes an MVPD the call's, so that its faults and settings apply in place of the first scenario's.
func chooseMVPD(c *Call, id scenarios.MVPDID) (err error) {
	c.caller.MVPD, err = c.caller.MVPDs.Find(c.caller.ServiceProvider, id)
	if c.caller.MVPD != nil {
		c.MVPD, c.App.Pass = c.MVPDs[c.caller.MVPD.Index], c.caller.MVPD.Pass
	}
	return err
}

// throttle answers a call that is over its address's allowance.
func throttle(c *Call) error {
	if !c.caller.Settings().Throttle {
		return nil
	}
	cause := c.core.Throttle(c.Entry.IP, c.Now)
	if cause == "" {
		return nil
	}
	c.Entry.Note = "Throttled. " + cause
	c.noteOutcome(c.caller.MVPD, "error:429")
	// The real service sends no Retry-After, so an app must not come to rely on one.
	c.Answer(http.StatusTooManyRequests, htmlType, page("429 Too Many Requests", c.Entry.Note))
	return errAnswered
}
