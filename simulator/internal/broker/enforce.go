package broker

import (
	"cmp"
	"crypto/sha256"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

type permitKey struct {
	profile uint64
	// epoch stands for one scenario as it was loaded, so that a reload drops its permits.
	epoch    uint64
	resource [sha256.Size]byte
}

// permit is an MVPD's Permit. Its lifetime is not yet capped, since the cap is the caller's.
type permit struct {
	span
	reason      scenarios.Reason
	obligations []scenarios.ObligationID
}

// ForgetPermits drops an MVPD's permits from the cache.
func (b *Broker) ForgetPermits(mvpd *exchange.Target) {
	b.permits.DeleteFunc(func(key permitKey, _ permit) bool { return key.epoch == mvpd.Epoch })
}

func (c *Call) permitKey(it *item, own *profile) permitKey {
	return permitKey{own.serial, c.MVPD.Epoch, sha256.Sum256([]byte(it.sent))}
}

func (c *Call) authorizeByMVPD(items []*item, own *profile) {
	c.Entry.Cached = true
	for _, it := range items {
		key := c.permitKey(it, own)
		if cached, ok := c.broker.permits.Get(key); ok && c.provider.settings().Cache && !c.capped(cached.span, own).over(c.Now) {
			it.verdict.Reason, it.verdict.Obligations = cached.reason, cached.obligations
			it.permit(c.capped(cached.span, own), "a permit of the MVPD is in the cache")
			continue
		}
		c.Entry.Cached = false
		c.broker.permits.Delete(key)
		if ruling := c.ask(own, it)[0]; c.enforce(it, ruling, own) {
			c.fulfil(it, ruling, own)
		}
	}
}

func (c *Call) preauthorizeByMVPD(items []*item, own *profile) {
	settings := c.provider.settings()
	if settings.Preauthorize == scenarios.PreauthorizeLogin {
		preauthorizeByLogin(items, own)
		return
	}
	together := len(items)
	if settings.Preauthorize == scenarios.PreauthorizeEach || settings.Authorization == scenarios.AuthorizeREST || c.MVPD.Scenario.Dialect.SingleResource {
		together = 1
	}
	for batch := range slices.Chunk(items, together) {
		for i, ruling := range c.ask(own, batch...) {
			if c.enforce(batch[i], ruling, own) {
				batch[i].permit(span{}, "the MVPD would permit it")
			}
		}
	}
}

func preauthorizeByLogin(items []*item, own *profile) {
	for _, it := range items {
		names := func(channel string) bool {
			return strings.EqualFold(channel, it.read.ID) || strings.EqualFold(channel, it.read.Channel)
		}
		if slices.ContainsFunc(own.channels, names) {
			it.permit(span{}, "the login's authorized_resources list it")
		} else {
			it.deny(fail(preauthorizationDenied, "The login's authorized_resources do not list this resource."))
		}
	}
}

// enforce denies an item unless the ruling is a Permit whose obligations the broker can all fulfil.
func (c *Call) enforce(it *item, r ruling, own *profile) (permitted bool) {
	it.verdict.Reason = r.reason
	for _, obligation := range r.Obligations {
		it.verdict.Obligations = append(it.verdict.Obligations, obligation.ID)
	}
	f := r.refusal()
	if f == nil {
		own.disowned.Store(false)
		return true
	}
	kind := kindOf(f.code)
	if kind.action == authenticate {
		// Or the app, told to authenticate, would hear from sessions that it need not.
		own.disowned.Store(true)
	}
	if c.Endpoint == scenarios.EndpointPreauthorize && kind.action != retry {
		f = &failure{preauthorizationDenied, f.details}
	}
	if it.deny(f); r.Decision == scenarios.NotApplicable {
		it.verdict.Decision = r.Decision
	}
	return false
}

// refusal gives the error that a ruling is to the app, or nil for a Permit.
func (r *ruling) refusal() *failure {
	switch {
	case r.failure != nil:
		return r.failure
	case r.Decision == scenarios.Permit:
		return r.unfulfillable()
	case r.Decision == scenarios.Indeterminate:
		return &failure{networkError, cmp.Or(r.Message, "The MVPD's decision is Indeterminate.")}
	case r.obliges(scenarios.ObligationRestrictPC):
		return &failure{deniedByParents, r.Message}
	case r.reason == scenarios.ReasonUnknownSubscriber:
		return &failure{identityUnknown, r.Message}
	case r.reason == scenarios.ReasonLoginEnded:
		return &failure{deniedLoginEnded, r.Message}
	case r.reason == scenarios.ReasonLeftHome:
		return &failure{deniedAwayFromHome, r.Message}
	case r.obliges(scenarios.ObligationUpgrade):
		return &failure{deniedByMVPD, cmp.Or(r.Message, "The subscription does not include this resource.")}
	}
	return &failure{deniedByMVPD, r.Message}
}

func (r *ruling) obliges(id scenarios.ObligationID) bool {
	return slices.ContainsFunc(r.Obligations, func(o scenarios.Obligation) bool { return o.ID == id })
}

// unfulfillable follows XACML: an enforcement point denies a Permit with an obligation that it cannot discharge.
func (r *ruling) unfulfillable() *failure {
	for _, obligation := range r.Obligations {
		if obligation.ID != scenarios.ObligationLog && obligation.ID != scenarios.ObligationReauthz {
			return fail(deniedByMVPD, "The MVPD's Permit has the obligation %.200s, which the broker cannot fulfil.", obligation.ID.URN())
		}
	}
	if _, _, err := r.ttl(); err != nil {
		return fail(deniedByMVPD, "The MVPD's Permit has a re-authz obligation that is not a whole number of seconds.")
	}
	return nil
}

// ttl is the time that re-authz gives, or else the assertion.
func (r *ruling) ttl() (ttl time.Duration, given bool, err error) {
	for _, obligation := range r.Obligations {
		if obligation.ID == scenarios.ObligationReauthz && len(obligation.Assignments) > 0 {
			seconds, err := strconv.ParseUint(strings.TrimPrefix(obligation.Assignments[0].Value, "+"), 10, 64)
			const century = 100 * 365 * 24 * 60 * 60
			return time.Duration(min(seconds, century)) * time.Second, true, err
		}
	}
	return r.validity, r.validity > 0, nil
}

// fulfil carries out the obligations of a Permit.
func (c *Call) fulfil(it *item, r ruling, own *profile) {
	settings, why := c.provider.settings(), "the MVPD permits it"
	ttl, given, _ := r.ttl() // enforce has read it
	if !given {
		if settings.FallbackTTL == scenarios.NoTTL {
			it.deny(fail(networkError, "The MVPD's Permit has no TTL, and broker.fallback_ttl is none."))
			return
		}
		ttl, why = time.Duration(settings.FallbackTTL), "the MVPD permits it with no TTL, so fallback_ttl applies"
	}
	granted := permit{span{c.Clock.Now(), ttl}, r.reason, it.verdict.Obligations}
	it.permit(c.capped(granted.span, own), why)
	if settings.Cache {
		c.broker.permits.Put(c.permitKey(it, own), granted, len(granted.reason)+16*len(granted.obligations), time.Time{})
	}
	if r.obliges(scenarios.ObligationLog) {
		c.report(it)
	}
}

// capped applies platform_ttl. A call that says nothing of its device is taken for the one that logged in.
func (c *Call) capped(lifetime span, own *profile) span {
	t, limits := c.device.traits, c.provider.settings().PlatformTTL
	if t.category == "" && own != nil {
		t = own.traits
	}
	if limit := cmp.Or(limits[t.platform], limits[t.category]); limit > 0 {
		lifetime.length = min(lifetime.length, time.Duration(limit))
	}
	return lifetime
}
