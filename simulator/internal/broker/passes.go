package broker

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// PassIdentity is the viewer whom an app names for a promotional pass: a JSON object, in one spelling for each viewer.
// It is empty when the app names none that can be read.
type PassIdentity string

// has reports whether a key is one of the identity's values, or the SHA-256 of one in hexadecimal.
func (id PassIdentity) has(key string) bool {
	var fields map[string]json.RawMessage
	_ = json.Unmarshal([]byte(id), &fields) // an empty identity has none
	for _, raw := range fields {
		if value := TextOf(raw); value == key || strings.EqualFold(digest(value), key) {
			return true
		}
	}
	return false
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

func (c *Caller) checkPassIdentity() *Error {
	if c.MVPD.Pass.MaxResources == 0 || c.PassIdentity != "" {
		return nil
	}
	return Fail(InvalidPassIdentity,
		`A promotional pass needs AP-TempPass-Identity: the base64 of a JSON object of up to %d bytes, such as {"email": "a@example.com"}.`, LongestDevice)
}

// holders lists the caller's device and, for a promotional pass, its identity. Several holders may share a pass.
func (c *Caller) holders() []holder {
	device := c.deviceAt(c.MVPD, Temporary)
	if c.MVPD.Pass.MaxResources == 0 || c.PassIdentity == "" {
		return []holder{device}
	}
	return []holder{device, {serviceProvider: device.serviceProvider, mvpd: device.mvpd, identity: string(c.PassIdentity)}}
}

// findPass returns the oldest pass of any of the caller's holders, so that a new device or identity
// gains nothing. With none, it returns the pass that would start now.
func (b *Broker) findPass(c *Caller) *pass {
	oldest := &pass{serial: b.serial.Add(1), start: c.Now}
	for _, h := range c.holders() {
		if held := b.passes[h]; held != nil && held.serial < oldest.serial {
			oldest = held
		}
	}
	return oldest
}

// holdPass gives a pass to the caller's holders.
func (b *Broker) holdPass(c *Caller, p *pass) error {
	holders := c.holders()
	isNew := func(h holder) bool { return b.passes[h] == nil }
	if len(b.passes) >= maxStored && slices.ContainsFunc(holders, isNew) {
		return full("holders of temporary passes")
	}
	for _, h := range holders {
		b.passes[h] = p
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
	profile := Profile{Span: held.lifetime(terms), Metadata: Metadata{UserID: c.standInUser()}, MVPD: c.MVPD, Kind: Temporary}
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
	b.mu.Lock()
	defer b.mu.Unlock()
	reset := map[*pass]bool{}
	for h, held := range b.passes {
		named := whose.Everyone || h.device != "" && slices.Contains(whose.Devices, h.device) || whose.Key != "" && PassIdentity(h.identity).has(whose.Key)
		if named && picksName(string(whose.MVPD), h.mvpd) && picksName(whose.ServiceProvider, h.serviceProvider) {
			reset[held] = true
		}
	}
	maps.DeleteFunc(b.passes, func(_ holder, held *pass) bool { return reset[held] })
	return len(reset)
}
