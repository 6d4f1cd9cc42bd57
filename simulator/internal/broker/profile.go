package broker

import (
	"cmp"
	"fmt"
	"maps"
	"strings"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

type profileKey struct{ serviceProvider, mvpd, device string }

func keyOf(serviceProvider string, p *provider, device string) profileKey {
	return profileKey{strings.ToLower(serviceProvider), p.key(), device}
}

// Identity is what an MVPD says at the end of a login.
type Identity struct {
	// NameID is the subscriber's id at the MVPD.
	NameID string
	// Attributes go by the names of the MVPD's dialect.
	Attributes map[string][]string
	// Lifetime is 0 when the MVPD does not say how long the login lasts.
	Lifetime time.Duration
	// SessionIndex names the login in a logout, so that the subscriber's other devices keep theirs.
	SessionIndex string

	grant *grant
}

// profile is one device's login with one MVPD, for one service provider.
type profile struct {
	span
	serial uint64
	traits traits

	nameID, subjectToken, sessionIndex string
	// grant is set for a login by OAuth.
	grant    *grant
	channels []string
	metadata map[string]attributeValue

	// disowned is set while the MVPD's latest word is that the viewer must log in again.
	disowned atomic.Bool
}

// usable reports whether there is a profile that spares the viewer a login.
func (p *profile) usable(now time.Time) bool { return p != nil && !p.over(now) && !p.disowned.Load() }

// ownProfile returns the profile of the call's device and MVPD, also an expired one, or nil.
func (c *Call) ownProfile() *profile {
	p, _ := c.broker.profiles.Get(keyOf(c.serviceProvider, c.provider, c.device.id))
	if p != nil {
		setText(&c.Entry.Subscriber, p.nameID)
	}
	return p
}

// CheckProfile says why a device cannot have a profile with a service provider and an MVPD.
func CheckProfile(mvpd *exchange.Target, serviceProvider, deviceID string) error {
	if err := CheckServiceProvider(serviceProvider); err != nil {
		return fmt.Errorf("service_provider: %w", err)
	}
	if p := (provider{host: mvpd}); !p.serves(serviceProvider) {
		return fmt.Errorf("service_provider: %q is not in broker.service_providers of %s", serviceProvider, mvpd.Scenario.MVPD.ID)
	}
	if deviceID == "" || len(deviceID) > longestDevice {
		return fmt.Errorf("device: give the id of AP-Device-Identifier, decoded, of 1 to %d bytes", longestDevice)
	}
	return nil
}

// AddProfile logs a device in with no browser. The caller has passed [CheckProfile].
func (b *Broker) AddProfile(mvpd *exchange.Target, serviceProvider, deviceID string, identity Identity, now time.Time) {
	b.addProfile(&provider{MVPD: mvpd.Scenario.MVPD, host: mvpd}, serviceProvider, device{id: deviceID}, identity, now)
}

func (b *Broker) addProfile(mvpd *provider, serviceProvider string, d device, identity Identity, now time.Time) *profile {
	scenario, rest := mvpd.host.Scenario, maps.Clone(identity.Attributes)
	take := func(attribute scenarios.LoginAttribute) []string {
		name := scenario.Dialect.AttributeName(attribute)
		defer delete(rest, name)
		return rest[name]
	}
	one := func(attribute scenarios.LoginAttribute) string { return cmp.Or(take(attribute)...) }
	p := &profile{
		serial: b.serial.Add(1), traits: d.traits, nameID: cmp.Or(one(scenarios.AttributeIdentifier), identity.NameID),
		subjectToken: one(scenarios.AttributeSubjectToken), sessionIndex: identity.SessionIndex, grant: identity.grant,
		channels: take(scenarios.AttributeAuthorizedResources),
	}
	homeBased, lifetime := one(scenarios.AttributeHBAStatus), scenario.Login.TTL
	if homeBased == "true" {
		lifetime = scenario.Login.HomeBasedTTL
	}
	p.span = span{now, cmp.Or(identity.Lifetime, time.Duration(lifetime))}
	known := map[string]attributeValue{
		"userID": plainText(cmp.Or(one(scenarios.AttributeGUID), identity.NameID)), "upstreamUserID": plainText(p.nameID),
		"householdID": plainText(one(scenarios.AttributeHousehold)), "hba_status": plainText(homeBased),
		"zip": plainList(take(scenarios.AttributeZip)), "channelID": plainList(p.channels),
		"maxRating": plainRatings(one(scenarios.AttributeMaxMovieRating), one(scenarios.AttributeMaxTVRating)),
	}
	p.metadata = map[string]attributeValue{}
	for name, values := range rest {
		if p.metadata[name] = plainList(values); len(values) == 1 {
			p.metadata[name] = plainText(values[0])
		}
	}
	maps.Copy(p.metadata, known)
	maps.DeleteFunc(p.metadata, func(_ string, value attributeValue) bool { return value == nil })
	b.profiles.Put(keyOf(serviceProvider, mvpd, d.id), p, len(serviceProvider)+d.size()+identity.size(), time.Time{})
	return p
}

// size estimates the memory of a profile's attributes.
func (i *Identity) size() int {
	const perAttribute, perValue = 128, 32
	size := len(i.NameID) + len(i.SessionIndex)
	for name, values := range i.Attributes {
		size += perAttribute + len(name)
		for _, value := range values {
			size += perValue + len(value)
		}
	}
	return size
}
