package broker

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// PassIdentity is the viewer whom an app names for a promotional pass. The zero value names none.
type PassIdentity struct {
	// Key is the same for all spellings of one identity. Values are its parts, such as an email address.
	Key    string
	Values []string
	// Problem says why what the app sent cannot be read.
	Problem string
}

// Promotion is how far a promotional pass has been used.
type Promotion struct {
	Remaining int
	Used      []string
}

// pass is the use of a temporary pass, from its first authorization on.
type pass struct {
	serial uint64
	start  time.Time
	// assets are the distinct resources of a promotional pass.
	assets []string
}

// holder is a device or an identity that has a pass. Several may share one.
type holder struct {
	serviceProvider, mvpd string
	// Either device or identity is set.
	device   client.DeviceID
	identity string
}

// holding is a holder's pass, and the values of its identity, by which it can be reset.
type holding struct {
	pass   uint64
	values []string
}

func (c *Caller) checkPassIdentity() *Error {
	switch {
	case c.MVPD.Pass.MaxResources == 0:
	case c.PassIdentity.Problem != "":
		return &Error{Code: InvalidPassIdentity, Cause: c.PassIdentity.Problem}
	case c.PassIdentity.Key == "" && c.MVPD.Settings.Strict:
		return Fail(InvalidPassIdentity, "broker.strict: a promotional pass needs AP-TempPass-Identity.")
	}
	return nil
}

// holders lists the caller's device and, for a promotional pass, its identity.
func (c *Caller) holders(m *MVPD) []holder {
	serviceProvider := strings.ToLower(c.ServiceProvider)
	all := []holder{{serviceProvider: serviceProvider, mvpd: m.key(), device: c.Device.ID}}
	if m.Pass.MaxResources > 0 && c.PassIdentity.Key != "" {
		all = append(all, holder{serviceProvider: serviceProvider, mvpd: m.key(), identity: c.PassIdentity.Key})
	}
	return all
}

// findPass returns the oldest pass of any of the caller's holders, so that a new device or identity
// gains nothing. With none, it returns the pass that would start now.
func (b *Broker) findPass(c *Caller, m *MVPD) (found pass, started bool) {
	found.start = c.Now
	for _, h := range c.holders(m) {
		holding, _ := b.holders.Get(h)
		if held, ok := b.passes.Get(holding.pass); ok && (!started || held.serial < found.serial) {
			found, started = held, true
		}
	}
	return found, started
}

func (p pass) lifetime(terms *scenarios.TempPass) Span {
	return Span{p.start, time.Duration(terms.TTL)}
}

// spent says why the pass permits no further resource, or is nil.
func (p pass) spent(terms *scenarios.TempPass, now time.Time) *Error {
	switch {
	case p.lifetime(terms).over(now):
		return Fail(PassOutOfTime, "The pass lasts %s from its first authorization.", terms.TTL)
	case terms.MaxResources > 0 && len(p.assets) >= terms.MaxResources:
		return Fail(PassOutOfResources, "The pass is for %d resources.", terms.MaxResources)
	}
	return nil
}

func (p pass) profile(c *Caller, m *MVPD) Profile {
	profile := Profile{Span: p.lifetime(m.Pass), Metadata: Metadata{UserID: c.standInUser(m)}, MVPD: m.ID, Kind: Temporary}
	if m.Pass.MaxResources > 0 {
		profile.Promotion = &Promotion{m.Pass.MaxResources - len(p.assets), p.assets}
	}
	return profile
}

// decideByPass decides, and for an authorization also uses the pass.
func (b *Broker) decideByPass(c *Caller, open []*Decision, purpose Purpose) error {
	if refusal := c.checkPassIdentity(); refusal != nil {
		if !c.MVPD.Settings.Strict {
			return refusal
		}
		for _, d := range open {
			d.deny(refusal)
		}
		return nil
	}
	terms := c.MVPD.Pass
	b.mu.Lock()
	defer b.mu.Unlock()
	held, started := b.findPass(c, c.MVPD)
	for _, d := range open {
		asset := cmp.Or(d.Resource.Name(), d.Resource.Sent)
		seen := containsFold(held.assets, asset)
		if spent := held.spent(terms, c.Now); spent != nil && (!seen || spent.Code == PassOutOfTime) {
			d.deny(spent)
			continue
		}
		d.permit(held.lifetime(terms), "the temporary pass "+string(terms.ID)+" is running")
		if !seen && purpose == Authorize && terms.MaxResources > 0 {
			held.assets = append(slices.Clip(held.assets), strings.Clone(asset))
		}
	}
	if purpose == Preauthorize {
		return nil
	}
	if !started {
		held.serial = b.serial.Add(1)
	}
	b.noteAlias(c)
	// A spent pass never expires from the store, since forgetting it would hand out another.
	b.passes.Put(held.serial, held, time.Time{})
	for _, h := range c.holders(c.MVPD) {
		holding := holding{pass: held.serial}
		if h.identity != "" {
			holding.values = c.PassIdentity.Values
		}
		b.holders.Put(h, holding, time.Time{})
	}
	return nil
}

// PassReset says whose passes start afresh.
type PassReset struct {
	Everyone bool
	Devices  []client.DeviceID
	// Key is one of an identity's values, or the SHA-256 of one in hexadecimal.
	Key string
}

// ResetPasses resets passes of the caller's MVPD and service provider, and returns how many.
func (b *Broker) ResetPasses(c *Caller, whose PassReset) (reset int) {
	isKey := func(value string) bool { return value == whose.Key || strings.EqualFold(digest(value), whose.Key) }
	b.mu.Lock()
	defer b.mu.Unlock()
	for h, holding := range b.holders.All() {
		if h.mvpd != c.MVPD.key() || !strings.EqualFold(h.serviceProvider, c.ServiceProvider) {
			continue
		}
		if whose.Everyone || h.device != "" && slices.Contains(whose.Devices, h.device) || whose.Key != "" && slices.ContainsFunc(holding.values, isKey) {
			b.holders.Delete(h)
			if _, running := b.passes.Take(holding.pass); running {
				reset++
			}
		}
	}
	return reset
}
