package player

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func (c *call) askBroker(ask *scenarios.Ask) error {
	err := c.decisions(ask)
	if refusal, ok := errors.AsType[*actor.Refusal](err); ok {
		// To an app, a refused call is a denial of all that it asked for.
		for _, resource := range ask.Resource {
			c.Results = append(c.Results, brokerResult(resource, actor.Decision{Error: refusal}))
		}
	}
	return err
}

func (c *call) decisions(ask *scenarios.Ask) error {
	err := c.openApp(&scenarios.Visit{
		Subscriber: ask.Subscriber, IP: ask.IP, MVPD: ask.MVPD, Device: ask.Device, Platform: ask.Platform, Requestor: ask.Requestor, SSO: ask.SSO,
	})
	if err != nil {
		return err
	}
	if ask.Identity != "" {
		c.app.Header.Set(actor.IdentityHeader, actor.PassIdentity(ask.Identity+"-"+c.run))
	}
	var asked []string
	for _, resource := range ask.Resource {
		asked = append(asked, xacml.WithRating(resource, ask.Rating))
	}
	write := c.programmer.Authorize
	if c.step.Preauthorize != nil {
		write = c.programmer.Preauthorize
	}
	got, err := c.send(write(c.provider, asked...))
	if err != nil {
		return err
	}
	if len(got.Decisions) != len(asked) {
		return broken(scenarios.BrokenMissingResult, "%s for %s", text.Count(len(got.Decisions), "decision"), text.Count(len(asked), "resource"))
	}
	for i, decision := range got.Decisions {
		c.Results = append(c.Results, brokerResult(ask.Resource[i], decision))
		// An outside PDP that is down must not pass for one that denies.
		if c.hasOutsidePDP() && decision.Error != nil && decision.Error.Action == "retry" {
			c.Refusal = decision.Error
		}
	}
	return c.lookBehind()
}

func brokerResult(resource string, d actor.Decision) Result {
	r := Result{Name: resourceName(resource), Decision: scenarios.Deny, source: d.Source, ttl: scenarios.NoTTL}
	if d.Authorized {
		r.Decision = scenarios.Permit
	}
	if d.Authorized && d.NotAfter > d.NotBefore {
		r.ttl = scenarios.TTL((time.Duration(d.NotAfter-d.NotBefore) * time.Millisecond).Round(time.Second))
	}
	if d.Error != nil {
		r.code, r.summary, r.Message = d.Error.Code, d.Error.Message, d.Error.Details
	}
	return r
}

// lookBehind adds what a broker does not tell an app: whether it asked the MVPD, and what that said.
func (c *call) lookBehind() error {
	journal, err := c.control.Journal(c.ctx, client.Filter{After: c.mark})
	entries := journal.Entries
	// Others may be using the simulator, but not with this device.
	at := slices.IndexFunc(entries, func(e client.Entry) bool { return strings.Contains(e.Request, actor.Fingerprint(c.Viewer.Device)) })
	if at < 0 {
		return err
	}
	own := &entries[at]
	for _, hop := range entries {
		if c.hasOutsidePDP() && hop.Endpoint == scenarios.EndpointAuthz && hop.Trace == own.Trace {
			c.show("broker >", hop.Request)
			c.show("broker <", hop.Response)
		}
	}
	if len(own.Results) != len(c.Results) {
		return nil
	}
	for i, verdict := range own.Results {
		r := &c.Results[i]
		r.cached, r.reason, r.obligations = &own.Cached, verdict.Reason, verdict.Obligations
		r.answered = verdict.Reason != "" || len(verdict.Obligations) > 0
		// With no message from the MVPD, the journal has the broker's own cause.
		r.Message = cmp.Or(r.Message, verdict.Message)
	}
	return nil
}
