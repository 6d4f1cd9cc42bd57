package broker

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// Purpose is why an app asks for decisions.
type Purpose string

// An authorization is for playing. A preauthorization only tells an app what to show unlocked.
const (
	Authorize    Purpose = "authorize"
	Preauthorize Purpose = "preauthorize"
)

// Resource is one thing that an app asks about.
type Resource struct {
	// Sent is the resource as the app sent it, and the embedded Resource what that says.
	Sent string
	xacml.Resource
	// Injected is the error with which a fault has already decided it, if one has.
	Injected *Error
	// SpoilToken is what a fault does to the media token, should the resource get one.
	SpoilToken func(mediatoken.Token) mediatoken.Token
}

// MaxLeftOut bounds the ratings that are named as left out, of one resource and of one call.
const MaxLeftOut = 20

func (r *Resource) leftOut(settings *Settings) (sentences []string) {
	switch format := settings.ResourceFormat; {
	case format == scenarios.ResourceChannel && r.Channel != "":
		for _, rating := range r.Ratings[:min(len(r.Ratings), MaxLeftOut)] {
			sentences = append(sentences, fmt.Sprintf("the rating %.100q is ignored: broker.resource_format is channel", rating))
		}
	case format != scenarios.ResourceFlattened || settings.Authorization == scenarios.AuthorizeREST:
		return nil
	}
	return slices.Concat(r.IgnoredRatings, sentences)
}

// Decision is the broker's answer for one resource.
type Decision struct {
	Resource Resource
	// Error is nil for a permit. A denial is never cached, so its Lifetime has no length.
	Error    *Error
	Lifetime Span
	// Cached marks a permit that the MVPD gave earlier.
	Cached bool
	// Verdict is the decision with its explanation, for the journal.
	Verdict scenarios.Verdict
	// LeftOut names what broker.resource_format keeps from the MVPD, whose own entry cannot show it.
	LeftOut []string

	// userID is empty when no login stands behind the decision.
	userID string
}

func (d *Decision) explain(outcome scenarios.Outcome, detail string) {
	d.Verdict.Explanation = append(d.Verdict.Explanation, scenarios.Check{Name: "broker", Outcome: outcome, Detail: detail})
}

func (d *Decision) permit(lifetime Span, why string) {
	d.Verdict.Decision, d.Verdict.TTLSeconds, d.Lifetime = scenarios.Permit, int64(lifetime.Length/time.Second), lifetime
	d.explain(scenarios.Decided, why)
}

func (d *Decision) deny(e *Error) {
	d.Verdict.Decision, d.Verdict.Message, d.Error = scenarios.Deny, cmp.Or(e.Message, e.Cause), e
	if e.action() == actionRetry {
		d.Verdict.Decision = scenarios.Indeterminate
	}
	d.explain(scenarios.Decided, string(e.Code))
}

// CheckCount refuses more resources in one call than the MVPD's settings allow.
func (m *MVPD) CheckCount(purpose Purpose, resources int) error {
	most := m.Settings.MaxAuthorize
	if purpose == Preauthorize {
		most = m.Settings.MaxPreauthorize
	}
	if resources > most {
		return Fail(TooManyResources, "The call has %d resources, and broker.max_%s is %d.", resources, purpose, most)
	}
	return nil
}

// Decide gives one decision for each resource, or the error that refuses the whole call.
func (b *Broker) Decide(c *Caller, purpose Purpose, resources []Resource, pdp PDP) ([]Decision, error) {
	decisions, open := make([]Decision, len(resources)), make([]*Decision, 0, len(resources))
	l, _ := b.findLogin(c, c.MVPD)
	for i, resource := range resources {
		d := &decisions[i]
		d.Resource, d.Lifetime.Start, d.LeftOut = resource, c.Now, resource.leftOut(c.MVPD.Settings)
		d.Verdict = scenarios.Verdict{Resource: resource.Name(), Obligations: []scenarios.ObligationID{}}
		for _, sentence := range d.LeftOut {
			d.explain(scenarios.Passed, sentence)
		}
		if l != nil && !l.over(c.Now) {
			d.userID = l.UserID
		}
		if resource.Injected == nil {
			open = append(open, d)
			continue
		}
		d.deny(resource.Injected)
		d.Verdict.Reason = scenarios.ReasonFault
	}
	switch source := c.MVPD.Source(); {
	case len(open) == 0:
	case source == scenarios.SourceTempPass:
		return decisions, b.decideByPass(c, open, purpose)
	case source == scenarios.SourceDegradation:
		decideByDegradation(c, open, l)
	case l == nil:
		return nil, b.whyNoLogin(c)
	case l.over(c.Now):
		return nil, cmp.Or(l.ended.Load(), Fail(ProfileExpired, "The login lasted %s on the simulator's clock.", scenarios.Duration(l.Length)))
	case purpose == Preauthorize && c.MVPD.Settings.Preauthorize == scenarios.PreauthorizeLogin:
		preauthorizeByLogin(open, l)
	case purpose == Preauthorize:
		preauthorize(c, open, l, pdp)
	default:
		for _, d := range open {
			b.authorize(c, d, l, pdp)
		}
	}
	return decisions, nil
}

func decideByDegradation(c *Caller, open []*Decision, l *login) {
	settings := c.MVPD.Settings
	ttl := time.Duration(settings.FallbackTTL)
	if settings.FallbackTTL == scenarios.NoTTL {
		ttl = degradedLifetime
	}
	for _, d := range open {
		if settings.Degradation == scenarios.AuthZNone {
			d.deny(&Error{Code: DeniedByDegradation})
		} else {
			d.permit(c.capped(settings.PlatformTTL, Span{c.Now, ttl}, l), "the degradation rule "+string(settings.Degradation)+" permits everything")
		}
	}
}

// capped shortens a lifetime to the cap of the caller's platform. A call that says nothing of its device is taken
// for the one that logged in, if any did.
func (c *Caller) capped(caps map[scenarios.Platform]scenarios.Duration, lifetime Span, l *login) Span {
	if len(caps) == 0 {
		return lifetime
	}
	platform, category := c.Device.Classify()
	if category == "" && l != nil {
		platform, category = l.traits.Classify()
	}
	if limit := cmp.Or(caps[platform], caps[category]); limit > 0 {
		lifetime.Length = min(lifetime.Length, time.Duration(limit))
	}
	return lifetime
}
