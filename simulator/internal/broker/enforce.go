package broker

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

type permitKey struct {
	login, epoch uint64
	resource     [sha256.Size]byte
	// Apps that share a login share no permit, since the MVPD may answer each differently.
	serviceProvider string
	device          DeviceID
}

// permit is an MVPD's Permit. Its lifetime is not yet capped, since the cap depends on the caller's device.
type permit struct {
	Span
	subscriber  subscribers.ID
	reason      scenarios.Reason
	obligations []scenarios.ObligationID
}

// ForgetPermits drops the cached permits of the MVPD whose [Settings] have this Epoch.
func (b *Broker) ForgetPermits(epoch uint64) {
	b.permits.DeleteFunc(func(key permitKey, _ permit) bool { return key.epoch == epoch })
}

// ForgetPermitsOf drops the cached permits of a selection's Device and Subscriber, so that their next play asks the MVPD.
func (b *Broker) ForgetPermitsOf(which Selection) (ended int) {
	return b.permits.DeleteFunc(func(key permitKey, p permit) bool {
		return picks(which.Device, key.device) && picksName(which.Subscriber, p.subscriber)
	})
}

// authorize decides from the cache, or else asks the MVPD and carries out the obligations of its Permit.
func (b *Broker) authorize(c *Caller, d *Decision, l *login, pdp PDP) {
	settings := c.MVPD.Settings
	key := permitKey{l.serial, settings.Epoch, sha256.Sum256([]byte(d.Resource.Sent)), strings.ToLower(c.ServiceProvider), c.Device.ID}
	cached, known := b.permits.Get(key)
	if lifetime := c.capped(settings.PlatformTTL, cached.Span, l); known && settings.Cache && !lifetime.over(c.Now) {
		d.Cached, d.Verdict.Reason, d.Verdict.Obligations = true, cached.reason, cached.obligations
		d.permit(lifetime, "a permit of the MVPD is in the cache")
		return
	}
	b.permits.Delete(key)
	ruling := pdp.Ask(&l.Identity, []Resource{d.Resource})[0]
	l.updateAttributes(ruling.Obligations)
	if !d.enforce(settings, Authorize, &ruling, l) {
		return
	}
	why := "the MVPD permits it"
	ttl, given, _ := ruling.ttl() // enforce refuses one that cannot be read
	if !given {
		ttl, why = time.Duration(settings.FallbackTTL), why+" with no TTL, so fallback_ttl applies"
	}
	granted := permit{Span{ruling.At, ttl}, l.Subscriber, ruling.Reason, d.Verdict.Obligations}
	d.permit(c.capped(settings.PlatformTTL, granted.Span, l), why)
	if settings.Cache {
		b.permits.Put(key, granted, granted.End())
	}
	if ruling.obliges(scenarios.ObligationLog) {
		b.report(c, d, l)
	}
}

func preauthorize(c *Caller, open []*Decision, l *login, pdp PDP) {
	settings := c.MVPD.Settings
	together := len(open)
	if settings.Preauthorize == scenarios.PreauthorizeEach || settings.Authorization == scenarios.AuthorizeREST || settings.Dialect.SingleResource {
		together = 1
	}
	for batch := range slices.Chunk(open, together) {
		resources := make([]Resource, len(batch))
		for i, d := range batch {
			resources[i] = d.Resource
		}
		for i, ruling := range pdp.Ask(&l.Identity, resources) {
			if batch[i].enforce(settings, Preauthorize, &ruling, l) {
				batch[i].permit(Span{}, "the MVPD would permit it")
			}
		}
	}
}

func preauthorizeByLogin(open []*Decision, l *login) {
	for _, d := range open {
		if containsFold(l.Channels, d.Resource.ID) || containsFold(l.Channels, d.Resource.Channel) {
			d.permit(Span{}, "the login's authorized_resources list it")
		} else {
			d.deny(Fail(PreauthorizationDenied, "The login's authorized_resources do not list this resource."))
		}
	}
}

// enforce denies, unless the ruling is a Permit whose obligations the broker can all fulfil.
func (d *Decision) enforce(settings *Settings, purpose Purpose, r *Ruling, l *login) (permitted bool) {
	d.Verdict.Reason, d.Verdict.Obligations = r.Reason, r.ObligationIDs()
	for _, id := range r.Inapplicable {
		d.explain(scenarios.Passed, fmt.Sprintf("the obligation %.200s is left alone: its FulfillOn is not %s", id, r.Decision))
	}
	refusal := r.refusal(settings.Broker, purpose)
	if r.Decision == scenarios.Permit || refusal.action() == actionAuthenticate {
		// Otherwise the app would be told here to log in, and by its next session that it need not.
		l.needsLogin.Store(r.Decision != scenarios.Permit)
	}
	if refusal == nil {
		return true
	}
	if purpose == Preauthorize && refusal.action() != actionRetry {
		refusal = &Error{Code: PreauthorizationDenied, Cause: refusal.Cause, Message: refusal.Message}
	}
	d.deny(refusal)
	if r.Decision == scenarios.NotApplicable {
		d.Verdict.Decision = r.Decision
	}
	return false
}
