package broker

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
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
	device   DeviceID
	identity string
}

// holding is a holder's pass, and the values of its identity, by which it can be reset.
type holding struct {
	pass   *pass
	values []string
}

func (c *Caller) checkPassIdentity() *Error {
	switch {
	case c.MVPD.Pass.MaxResources == 0:
	case c.PassIdentity.Problem != "":
		return &Error{Code: InvalidPassIdentity, Cause: c.PassIdentity.Problem}
	case c.PassIdentity.Key == "":
		return Fail(InvalidPassIdentity, `A promotional pass needs AP-TempPass-Identity: the base64 of JSON such as {"email": "a@example.com"}.`)
	}
	return nil
}

// holders lists the caller's device and, for a promotional pass, its identity.
func (c *Caller) holders() []holder {
	serviceProvider, mvpd := strings.ToLower(c.ServiceProvider), c.MVPD.key()
	all := []holder{{serviceProvider: serviceProvider, mvpd: mvpd, device: c.Device.ID}}
	if c.MVPD.Pass.MaxResources > 0 && c.PassIdentity.Key != "" {
		all = append(all, holder{serviceProvider: serviceProvider, mvpd: mvpd, identity: c.PassIdentity.Key})
	}
	return all
}

// findPass returns the oldest pass of any of the caller's holders, so that a new device or identity
// gains nothing. With none, it returns the pass that would start now.
func (b *Broker) findPass(c *Caller) *pass {
	oldest := &pass{serial: b.serial.Add(1), start: c.Now}
	for _, h := range c.holders() {
		if held := b.passes[h].pass; held != nil && held.serial < oldest.serial {
			oldest = held
		}
	}
	return oldest
}

// holdPass gives a pass to the caller's holders.
func (b *Broker) holdPass(c *Caller, p *pass) error {
	holders := c.holders()
	isNew := func(h holder) bool { return b.passes[h].pass == nil }
	if len(b.passes) >= maxStored && slices.ContainsFunc(holders, isNew) {
		return full("holders of temporary passes")
	}
	for _, h := range holders {
		held := holding{pass: p}
		if h.identity != "" {
			held.values = c.PassIdentity.Values
		}
		b.passes[h] = held
	}
	return nil
}

func (p *pass) lifetime(terms *scenarios.TempPass) Span {
	return Span{p.start, time.Duration(terms.TTL)}
}

// spent says why the pass permits no further resource, or is nil.
func (p *pass) spent(terms *scenarios.TempPass, now time.Time) *Error {
	switch {
	case p.lifetime(terms).over(now):
		return Fail(PassOutOfTime, "The pass lasts %s from its first authorization.", terms.TTL)
	case terms.MaxResources > 0 && len(p.assets) >= terms.MaxResources:
		return Fail(PassOutOfResources, "The pass is for %d resources.", terms.MaxResources)
	}
	return nil
}

// passProfile gives the profile of the caller's pass, whether that has started or not.
func (b *Broker) passProfile(c *Caller) ([]Profile, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	held, terms := b.findPass(c), c.MVPD.Pass
	if refusal := cmp.Or(c.checkPassIdentity(), held.spent(terms, c.Now)); refusal != nil {
		return nil, refusal
	}
	profile := Profile{Span: held.lifetime(terms), Metadata: Metadata{UserID: c.standInUser(c.MVPD)}, MVPD: c.MVPD, Kind: Temporary}
	if terms.MaxResources > 0 {
		profile.Promotion = &Promotion{terms.MaxResources - len(held.assets), slices.Clone(held.assets)}
	}
	return []Profile{profile}, nil
}

// decideByPass decides, and for an authorization also uses the pass. A preauthorization needs no identity.
func (b *Broker) decideByPass(c *Caller, open []*Decision, purpose Purpose) error {
	if refusal := c.checkPassIdentity(); refusal != nil && purpose == Authorize {
		for _, d := range open {
			d.deny(refusal)
		}
		return nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	held, terms := b.findPass(c), c.MVPD.Pass
	if purpose == Authorize {
		if err := b.holdPass(c, held); err != nil {
			return err
		}
	}
	for _, d := range open {
		asset := assetOf(&d.Resource)
		seen := containsFold(held.assets, asset)
		if spent := held.spent(terms, c.Now); spent != nil && (!seen || spent.Code == PassOutOfTime) {
			d.deny(spent)
			continue
		}
		d.permit(held.lifetime(terms), "the temporary pass "+string(terms.ID)+" is running")
		if !seen && purpose == Authorize && terms.MaxResources > 0 {
			held.assets = append(held.assets, asset)
		}
	}
	return nil
}

// assetOf names a resource in a promotional pass. A long name goes by its digest, since a cut one could match another.
func assetOf(r *Resource) string {
	name := cmp.Or(r.Name(), r.Sent)
	if len(name) > 2*LongestName {
		return digest(name)
	}
	return strings.Clone(name)
}

// PassReset says whose passes start afresh.
type PassReset struct {
	// ServiceProvider and MVPD may be left out, and then stand for all.
	ServiceProvider string
	MVPD            scenarios.MVPDID

	Everyone bool
	Devices  []DeviceID
	// Key is one of an identity's values, or the SHA-256 of one in hexadecimal.
	Key string
}

// ResetPasses lets passes start afresh for all who share them, and returns how many.
func (b *Broker) ResetPasses(whose PassReset) int {
	isKey := func(value string) bool { return value == whose.Key || strings.EqualFold(digest(value), whose.Key) }
	b.mu.Lock()
	defer b.mu.Unlock()
	reset := map[*pass]bool{}
	for h, held := range b.passes {
		named := whose.Everyone || h.device != "" && slices.Contains(whose.Devices, h.device) || whose.Key != "" && slices.ContainsFunc(held.values, isKey)
		if named && picksName(string(whose.MVPD), h.mvpd) && picksName(whose.ServiceProvider, h.serviceProvider) {
			reset[held.pass] = true
		}
	}
	maps.DeleteFunc(b.passes, func(_ holder, held holding) bool { return reset[held.pass] })
	return len(reset)
}
