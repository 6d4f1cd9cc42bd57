package broker

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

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
	device   string
	identity passIdentity
}

// passIdentity is the content of AP-TempPass-Identity, spelt one way. It is comparable.
type passIdentity struct{ json string }

func (c *Call) readPassIdentity(p *provider) (passIdentity, error) {
	header := c.Request.Header.Get("AP-TempPass-Identity")
	if header == "" || p.pass.MaxResources == 0 {
		return passIdentity{}, nil
	}
	var fields map[string]json.RawMessage
	text, err := decodeBase64(header)
	if err != nil || len(text) > longestDevice || json.Unmarshal(text, &fields) != nil || len(fields) == 0 {
		return passIdentity{}, fail(invalidPassIdentity,
			`AP-TempPass-Identity must be the base64 of a JSON object of up to %d bytes, such as {"email": "a@example.com"}.`, longestDevice)
	}
	text, err = json.Marshal(fields)
	return passIdentity{string(text)}, err
}

// has reports whether a key of a reset is one of the identity's values, or the SHA-256 of one.
func (i passIdentity) has(key string) bool {
	var fields map[string]json.RawMessage
	_ = json.Unmarshal([]byte(i.json), &fields) // a device's empty identity has no values
	return slices.ContainsFunc(slices.Collect(maps.Values(fields)), func(raw json.RawMessage) bool {
		value := string(raw)
		_ = json.Unmarshal(raw, &value) // what is not a string stands as it was written
		return value == key || strings.EqualFold(digest(value), key)
	})
}

// holders lists the call's identity, if any, and then its device.
func (c *Call) holders(p *provider, identity passIdentity) (all []holder) {
	serviceProvider := strings.ToLower(c.serviceProvider)
	if identity.json != "" {
		all = append(all, holder{serviceProvider: serviceProvider, mvpd: p.key(), identity: identity})
	}
	return append(all, holder{serviceProvider: serviceProvider, mvpd: p.key(), device: c.device.id})
}

// findPass returns the oldest pass of any of the holders, so that a new device or identity gains nothing.
func (b *Broker) findPass(holders []holder) (found pass, started bool) {
	for _, h := range holders {
		serial, _ := b.holders.Get(h)
		if held, ok := b.passes.Get(serial); ok && (!started || held.serial < found.serial) {
			found, started = held, true
		}
	}
	return found, started
}

func (p pass) lifetime(terms *scenarios.TempPass) span {
	return span{p.start, time.Duration(terms.TTL)}
}

// spent says why the pass permits no further resource, or is nil.
func (p pass) spent(terms *scenarios.TempPass, now time.Time) *failure {
	switch {
	case p.lifetime(terms).over(now):
		return fail(passOutOfTime, "The pass lasts %s from its first authorization.", terms.TTL)
	case terms.MaxResources > 0 && len(p.assets) >= terms.MaxResources:
		return fail(passOutOfResources, "The pass is for %d resources.", terms.MaxResources)
	}
	return nil
}

// decideByPass decides the open items, and unless the call is only informative uses the pass for them.
func (c *Call) decideByPass(items []*item, identity passIdentity, informative bool) {
	b, terms, holders := c.broker, c.provider.pass, c.holders(c.provider, identity)
	b.mu.Lock()
	defer b.mu.Unlock()
	held, started := b.findPass(holders)
	if !started {
		held = pass{serial: b.serial.Add(1), start: c.Now}
	}
	for _, it := range items {
		asset := cmp.Or(it.read.Name(), it.sent)
		seen := slices.ContainsFunc(held.assets, func(a string) bool { return strings.EqualFold(a, asset) })
		if spent := held.spent(terms, c.Now); spent != nil && (!seen || spent.code == passOutOfTime) {
			it.deny(spent)
			continue
		}
		it.permit(held.lifetime(terms), "the temporary pass "+string(terms.ID)+" is running")
		if !seen && !informative && terms.MaxResources > 0 {
			held.assets = append(slices.Clip(held.assets), strings.Clone(asset))
		}
	}
	if informative || len(items) == 0 {
		return
	}
	size := 0
	for _, asset := range held.assets {
		size += len(asset) + 16
	}
	b.passes.Put(held.serial, held, size, time.Time{})
	for _, h := range holders {
		b.holders.Put(h, held.serial, len(h.serviceProvider)+len(h.device)+len(h.identity.json), time.Time{})
	}
}

func (c *Call) passProfile(p *provider, held pass) *profileBody {
	_, expires := c.wire(held.lifetime(p.pass))
	values := map[string]attributeValue{"userID": c.standInUser(p), "expiration_date": numberValue(expires)}
	if p.pass.MaxResources > 0 {
		values["remaining_resources"] = numberValue(p.pass.MaxResources - len(held.assets))
		values["used_assets"] = append(listValue{}, held.assets...)
	}
	return c.profileBody(held.lifetime(p.pass), brokerIssuer, "temporary", values)
}

// ResetPassOfDevice lets a device, or everyone, start a pass afresh.
func ResetPassOfDevice(c *Call) error {
	return c.resetPasses("device_id", func(h holder, id string) bool {
		// The id may be given as the header has it. Unless it was escaped, each plus sign has become a space.
		decoded, err := decodeBase64(strings.ReplaceAll(strings.TrimPrefix(id, "fingerprint "), " ", "+"))
		return h.device != "" && (h.device == id || err == nil && h.device == string(decoded))
	})
}

// ResetPassOfIdentity lets an identity, or everyone, start a pass afresh.
func ResetPassOfIdentity(c *Call) error {
	return c.resetPasses("key", func(h holder, key string) bool { return h.identity.has(key) })
}

func (c *Call) resetPasses(parameter string, matches func(holder, string) bool) error {
	form := c.form()
	c.Vars = map[string]string{"sp": form.Get("requestor_id")}
	if err := c.admit(form.Get("mvpd_id")); err != nil {
		if f := failureOf(err); f.code == invalidServiceProvider {
			return fail(f.code, "requestor_id: %s", f.details)
		}
		return err
	}
	if c.provider == nil || c.provider.pass == nil {
		return fail(invalidMVPD, "mvpd_id must be the id of one of broker.temp_passes.")
	}
	if err := c.strike(); err != nil {
		return err
	}
	b, id := c.broker, form.Get(parameter)
	b.mu.Lock()
	defer b.mu.Unlock()
	reset := 0
	for h, serial := range b.holders.All() {
		if h.mvpd == c.provider.key() && strings.EqualFold(h.serviceProvider, c.serviceProvider) && (id == "" || id == "all" || matches(h, id)) {
			b.holders.Delete(h)
			if _, running := b.passes.Take(serial); running {
				reset++
			}
		}
	}
	// The answer is the same for an id that matches nothing.
	c.Entry.Note = "Passes reset: " + strconv.Itoa(reset) + "."
	c.WriteHeader(http.StatusNoContent)
	return nil
}
