package broker

import (
	"fmt"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// degradedLifetime is that of a degraded profile, and of a degraded permit with no fallback TTL.
const degradedLifetime = 24 * time.Hour

// ProfileKind says what stands behind a profile.
type ProfileKind string

// The kinds: a login, a temporary pass, the degradation rule AuthNAll, and a login that single sign-on leads to.
const (
	Regular   ProfileKind = "regular"
	Temporary ProfileKind = "temporary"
	Degraded  ProfileKind = "degraded"

	AppleSSO        ProfileKind = "appleSSO"
	PlatformSSO     ProfileKind = "platformSSO"
	ServiceTokenSSO ProfileKind = "serviceTokenSSO"
)

// IsLogin reports whether a viewer has logged in at the MVPD for a profile of this kind.
func (k ProfileKind) IsLogin() bool { return k != Temporary && k != Degraded }

// Profile is a device's standing with one MVPD, as an app sees it.
type Profile struct {
	Span
	Metadata
	MVPD *MVPD
	Kind ProfileKind
	// Promotion is set for a promotional pass.
	Promotion *Promotion
}

// Subscriber names who has logged in on the caller's device with the caller's MVPD, if anyone has.
func (b *Broker) Subscriber(c *Caller) subscribers.ID {
	if l, _ := b.findLogin(c, c.MVPD); l != nil {
		return l.Subscriber
	}
	return ""
}

// CheckProfile says why a caller that the control API describes cannot have a profile.
func (c *Caller) CheckProfile() error {
	if err := CheckServiceProvider(c.ServiceProvider); err != nil {
		return fmt.Errorf("service_provider: %w", err)
	}
	if !c.MVPD.serves(c.ServiceProvider) {
		return fmt.Errorf("service_provider: %q is not in broker.service_providers of %s", c.ServiceProvider, c.MVPD.Settings.Host.ID)
	}
	if c.Device.ID == "" || len(c.Device.ID) > LongestDevice {
		return fmt.Errorf("device: give the id of AP-Device-Identifier, decoded, of 1 to %d bytes", LongestDevice)
	}
	return nil
}

// AddProfile logs the caller's device, and each of its identities, in with the caller's MVPD.
func (b *Broker) AddProfile(c *Caller, identity Identity) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.storeLogin(c, identity, c.loginHolders(c.MVPD, false))
}

// Profiles lists the profiles of the caller's logins with all MVPDs. A pass and a degraded profile are not among them.
func (b *Broker) Profiles(c *Caller) (all []Profile) {
	mvpds := c.MVPDs.Integrated(c.ServiceProvider)
	for _, id := range b.aliasesInUse.All() {
		if m, err := c.MVPDs.Find(c.ServiceProvider, id); err == nil && m.Aliased() && m.serves(c.ServiceProvider) {
			mvpds = append(mvpds, *m)
		}
	}
	for _, m := range mvpds {
		if l, kind := b.findLogin(c, &m); l.usable(c.Now) {
			all = append(all, l.profile(new(m), kind))
		}
	}
	return all
}

// Standing gives the kind of the profile that spares the caller's device a login with the caller's MVPD, if there is one.
func (b *Broker) Standing(c *Caller) ProfileKind {
	switch l, kind := b.findLogin(c, c.MVPD); {
	case c.MVPD != nil && c.MVPD.Pass != nil:
		return Temporary
	case l.usable(c.Now):
		return kind
	case c.DegradedProfile() != nil:
		return Degraded
	}
	return ""
}

// Profile gives that profile, as a list of one or none.
func (b *Broker) Profile(c *Caller) ([]Profile, error) {
	switch l, kind := b.findLogin(c, c.MVPD); {
	case c.MVPD != nil && c.MVPD.Pass != nil:
		return b.passProfile(c)
	case l.usable(c.Now):
		return []Profile{l.profile(c.MVPD, kind)}, nil
	}
	return c.DegradedProfile(), nil
}

// DegradedProfile gives the profile that AuthNAll gives anyone at the caller's MVPD, as a list of one or none.
func (c *Caller) DegradedProfile() []Profile {
	if c.MVPD == nil || c.MVPD.Pass != nil || c.MVPD.Settings.Degradation != scenarios.AuthNAll {
		return nil
	}
	return []Profile{{Span: Span{c.Now, degradedLifetime}, Metadata: Metadata{UserID: c.standInUser()}, MVPD: c.MVPD, Kind: Degraded}}
}

// standInUser is the user id of a viewer whom no MVPD has named. Apps tell its kind by these published prefixes.
func (c *Caller) standInUser() string {
	prefix := "95cf93bcd183214a"
	if c.MVPD.Pass != nil {
		prefix = "temppass_"
	}
	return prefix + digest(c.MVPD.key() + "/" + string(c.Device.ID))[:40]
}
