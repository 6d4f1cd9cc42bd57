package script

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

type brokerDecision struct {
	Authorized bool             `json:"authorized"`
	Source     scenarios.Source `json:"source"`
	NotBefore  int64            `json:"notBefore"`
	NotAfter   int64            `json:"notAfter"`
	Error      *brokerError     `json:"error"`
}

func (c *call) askBroker(ctx context.Context, ask *scenarios.Ask, preauthorize bool) error {
	err := c.decisions(ctx, ask, preauthorize)
	if refusal, ok := errors.AsType[*brokerError](err); ok {
		// To an app, a refused call is a denial of all that it asked for.
		for _, resource := range ask.Resource {
			c.results = append(c.results, brokerDecision{Error: refusal}.result(resource))
		}
	}
	return err
}

func (c *call) decisions(ctx context.Context, ask *scenarios.Ask, preauthorize bool) error {
	a, err := c.openApp(ctx, &scenarios.Visit{
		Subscriber: ask.Subscriber, IP: ask.IP, MVPD: ask.MVPD, Device: ask.Device, Platform: ask.Platform, Requestor: ask.Requestor, SSO: ask.SSO,
	})
	if err != nil {
		return err
	}
	if ask.Identity != "" {
		identity, _ := json.Marshal(map[string]string{"id": ask.Identity + "-" + c.run}) // texts always marshal
		a.header.Set("AP-TempPass-Identity", encode(string(identity)))
	}
	var asked []string
	for _, resource := range ask.Resource {
		asked = append(asked, xacml.WithRating(resource, ask.Rating))
	}
	body, _ := json.Marshal(map[string][]string{"resources": asked})
	kind := "authorize"
	if preauthorize {
		kind = "preauthorize"
	}
	mark, err := c.journalMark(ctx)
	if err != nil {
		return err
	}
	var got struct {
		Decisions []brokerDecision `json:"decisions"`
	}
	if err := fetch(ctx, a, request{method: http.MethodPost, url: a.api("decisions", kind, string(a.provider)), body: body}, jsonType, &got); err != nil {
		return err
	}
	if len(got.Decisions) != len(asked) {
		return broken(scenarios.BrokenMissingResult, "%s for %s", count(len(got.Decisions), "decision"), count(len(asked), "resource"))
	}
	for i, decision := range got.Decisions {
		c.results = append(c.results, decision.result(ask.Resource[i]))
	}
	if err := a.lookBehind(ctx, mark); err != nil {
		return err
	}
	// An outside PDP that is down must not pass for one that denies.
	for _, decision := range got.Decisions {
		if c.hasOutsidePDP() && decision.Error != nil && decision.Error.Action == "retry" {
			c.refusal = decision.Error
		}
	}
	return nil
}

func (d brokerDecision) result(resource string) result {
	r := result{resource: resource, decision: scenarios.Deny, source: d.Source, ttl: scenarios.NoTTL}
	if d.Authorized {
		r.decision = scenarios.Permit
	}
	if d.Authorized && d.NotAfter > d.NotBefore {
		r.ttl = scenarios.TTL((time.Duration(d.NotAfter-d.NotBefore) * time.Millisecond).Round(time.Second))
	}
	if d.Error != nil {
		r.code, r.summary, r.message = d.Error.Code, d.Error.Message, d.Error.Details
	}
	return r
}

// journalMark finds the journal's newest entry, so that the entries of the next request can be told from older ones.
func (s *stage) journalMark(ctx context.Context) (client.EntryID, error) {
	journal, err := s.control.Journal(ctx, client.Filter{Limit: 1})
	if err != nil || len(journal.Entries) == 0 {
		return 0, err
	}
	return journal.Entries[0].ID, nil
}

// lookBehind adds what a broker does not tell an app: whether it asked the MVPD, and what that said.
func (a *app) lookBehind(ctx context.Context, mark client.EntryID) error {
	journal, err := a.control.Journal(ctx, client.Filter{After: mark})
	if err != nil {
		return err
	}
	// Others may be using the simulator, but not with this device.
	own := slices.IndexFunc(journal.Entries, func(e client.Entry) bool { return strings.Contains(e.Request, a.device.identifier) })
	if own < 0 {
		return nil
	}
	a.showOutsideHops(journal.Entries, journal.Entries[own].Trace)
	if len(journal.Entries[own].Results) != len(a.results) {
		return nil
	}
	for i, verdict := range journal.Entries[own].Results {
		a.results[i].cached = &journal.Entries[own].Cached
		// With no message from the MVPD, the journal has the broker's own cause.
		a.results[i].message = cmp.Or(a.results[i].message, verdict.Message)
		if verdict.Reason != "" || len(verdict.Obligations) > 0 {
			a.results[i].grounds = &grounds{verdict.Reason, verdict.Obligations}
		}
	}
	return nil
}
