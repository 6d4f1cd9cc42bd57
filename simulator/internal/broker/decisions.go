package broker

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// item is one requested resource on its way to a decision.
type item struct {
	// sent is the resource as the app sent it.
	sent  string
	read  xacml.Resource
	facts scenarios.Facts

	// verdict is for the journal. Its Decision is empty while the item is open.
	verdict scenarios.Verdict
	// failure is nil for a permit, which holds for the lifetime.
	failure  *failure
	lifetime span
}

func (it *item) explain(detail string) {
	it.verdict.Explanation = append(it.verdict.Explanation, scenarios.Check{Name: "broker", Outcome: scenarios.Decided, Detail: detail})
}

func (it *item) permit(lifetime span, why string) {
	it.verdict.Decision, it.verdict.TTLSeconds, it.lifetime = scenarios.Permit, int64(lifetime.length/time.Second), lifetime
	it.explain(why)
}

func (it *item) deny(f *failure) {
	it.verdict.Decision, it.verdict.Message, it.failure = scenarios.Deny, f.details, f
	if kindOf(f.code).action == retry {
		it.verdict.Decision = scenarios.Indeterminate
	}
	it.explain(string(f.code))
}

func (p *provider) source() scenarios.Source {
	switch {
	case p.pass != nil:
		return scenarios.SourceTempPass
	case p.degradation() != scenarios.NoDegradation:
		return scenarios.SourceDegradation
	}
	return scenarios.SourceMVPD
}

// Authorize decides whether a device may play resources, and gives a media token with each permit.
func Authorize(c *Call) error { return c.decide(false) }

// Preauthorize tells an app which resources to show unlocked.
func Preauthorize(c *Call) error { return c.decide(true) }

func (c *Call) decide(informative bool) error {
	if err := c.admitDevice(c.Vars["mvpd"]); err != nil {
		return err
	}
	own := c.ownProfile()
	items, err := c.readItems(informative)
	if err != nil {
		return err
	}
	open, err := c.strikeItems(items)
	if err != nil {
		return err
	}
	switch source := c.provider.source(); {
	case len(open) == 0:
	case source == scenarios.SourceTempPass:
		identity, err := c.readPassIdentity(c.provider)
		if err != nil {
			return err
		}
		c.decideByPass(open, identity, informative)
	case source == scenarios.SourceDegradation:
		c.decideByDegradation(open, own)
	case own == nil:
		return fail(profileMissing, "Log in through a session, or with POST /_sim/mvpds/{id}/logins.")
	case own.over(c.Now):
		return fail(profileExpired, "The login lasted %s on the simulator's clock.", scenarios.Duration(own.length))
	case informative:
		c.preauthorizeByMVPD(open, own)
	default:
		c.authorizeByMVPD(open, own)
	}
	return c.answerDecisions(items, informative)
}

func (c *Call) readItems(informative bool) ([]*item, error) {
	var request struct {
		Resources []string `json:"resources"`
	}
	if json.Unmarshal(c.Body, &request) != nil || len(request.Resources) == 0 {
		return nil, fail(invalidResources, `The body must be JSON such as {"resources": ["NewsNow"]}.`)
	}
	most, setting := c.provider.settings().MaxAuthorize, "max_authorize"
	if informative {
		most, setting = c.provider.settings().MaxPreauthorize, "max_preauthorize"
	}
	if len(request.Resources) > most {
		return nil, fail(tooManyResources, "The call has %d resources, and broker.%s is %d.", len(request.Resources), setting, most)
	}
	items := make([]*item, len(request.Resources))
	for i, sent := range request.Resources {
		outsideXML := func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\n\r", r) || r == 0xFFFE || r == 0xFFFF }
		if strings.TrimSpace(sent) == "" || len(sent) > longestResource || strings.ContainsFunc(sent, outsideXML) {
			return nil, fail(invalidResources, "Resource %d must be an id or MRSS of 1 to %d bytes, with no control character.", i+1, longestResource)
		}
		it := &item{sent: sent, read: xacml.ReadResource(sent)}
		it.verdict = scenarios.Verdict{Resource: it.read.Name(), Obligations: []scenarios.ObligationID{}}
		// The facts only aim faults. It is for the MVPD to refuse a rating that cannot be read.
		it.facts, _ = c.MVPD.Scenario.Describe(it.read.ID, it.read.Channel, it.read.Ratings)
		items[i] = it
	}
	c.Entry.Resource = items[0].verdict.Resource
	return items, nil
}

// strikeItems lets the faults strike, and returns the items that no injected error has decided.
func (c *Call) strikeItems(items []*item) (open []*item, err error) {
	facts := make([]scenarios.Facts, len(items))
	for i, it := range items {
		facts[i] = it.facts
	}
	err = c.strike(facts...)
	injected, ok := errors.AsType[*failure](err)
	if !ok || !kindOf(injected.code).ofDecision {
		return items, err
	}
	for _, it := range items {
		if c.Aims(it.facts) {
			it.deny(injected)
			it.verdict.Reason = scenarios.ReasonFault
		}
	}
	return undecided(items), nil
}

func undecided(items []*item) []*item {
	return slices.DeleteFunc(slices.Clone(items), func(it *item) bool { return it.verdict.Decision != "" })
}

func (c *Call) decideByDegradation(items []*item, own *profile) {
	settings := c.provider.settings()
	ttl := time.Duration(settings.FallbackTTL)
	if settings.FallbackTTL == scenarios.NoTTL {
		ttl = degradedLifetime
	}
	for _, it := range items {
		if settings.Degradation == scenarios.AuthZNone {
			it.deny(&failure{code: deniedByDegradation})
		} else {
			it.permit(c.capped(span{c.Now, ttl}, own), "the degradation rule "+string(settings.Degradation)+" permits everything")
		}
	}
}

type decisionsBody struct {
	Decisions []decisionBody `json:"decisions"`
}

type decisionBody struct {
	Resource        string           `json:"resource"`
	ServiceProvider string           `json:"serviceProvider"`
	MVPD            scenarios.MVPDID `json:"mvpd"`
	Source          scenarios.Source `json:"source"`
	Authorized      bool             `json:"authorized"`
	Token           *mediaTokenBody  `json:"token,omitempty"`
	Error           *errorBody       `json:"error,omitempty"`
	NotBefore       int64            `json:"notBefore,omitempty"`
	NotAfter        int64            `json:"notAfter,omitempty"`
}

func (c *Call) answerDecisions(items []*item, informative bool) (err error) {
	decisions, verdicts := make([]decisionBody, len(items)), make([]scenarios.Verdict, len(items))
	for i, it := range items {
		d := decisionBody{Resource: it.sent, ServiceProvider: c.serviceProvider, MVPD: c.provider.ID, Source: c.provider.source()}
		if d.Authorized = it.failure == nil; !d.Authorized {
			// A denial is not cached, so it holds for no time.
			d.Error, it.lifetime = c.describe(it.failure), span{start: c.Now}
		}
		if !informative {
			d.NotBefore, d.NotAfter = c.wire(it.lifetime)
		}
		if d.Authorized && !informative {
			if d.Token, err = c.issueMediaToken(it.sent); err != nil {
				return err
			}
		}
		decisions[i], verdicts[i] = d, it.verdict
	}
	c.Entry.Results = verdicts
	return answer(c, http.StatusOK, decisionsBody{decisions})
}
