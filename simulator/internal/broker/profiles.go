package broker

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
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
	MVPD scenarios.MVPDID
	Kind ProfileKind
	// Promotion is set for a promotional pass.
	Promotion *Promotion
}

// loginKey leads to a login: by service provider and device, or else by an identity that apps share.
type loginKey struct {
	kind                  ProfileKind
	signOn                SignOnKey
	serviceProvider, mvpd string
	device                client.DeviceID
}

func (c *Caller) loginKey(m *MVPD) loginKey {
	return loginKey{kind: Regular, serviceProvider: strings.ToLower(c.ServiceProvider), mvpd: m.key(), device: c.Device.ID}
}

// login is what the broker keeps of a viewer's login at an MVPD.
type login struct {
	Span
	Identity
	serial uint64
	traits Traits
	// keys are all that it was stored under.
	keys []loginKey
	// client is empty for a login made over the control API, which belongs to any.
	client client.AppClientID
	// needsLogin is set while the MVPD's latest word is that the viewer must log in again.
	needsLogin atomic.Bool
	// ended is set once the control API has ended the login.
	ended atomic.Pointer[Error]
}

// usable reports whether there is a login that spares the viewer another.
func (l *login) usable(now time.Time) bool { return l != nil && !l.over(now) && !l.needsLogin.Load() }

func (l *login) profile(m *MVPD, kind ProfileKind) Profile {
	return Profile{Span: l.Span, Metadata: l.Metadata, MVPD: m.ID, Kind: kind}
}

// hasLogin reports whether the caller's device has a login under any client.
func (b *Broker) hasLogin(c *Caller) bool {
	_, known := b.logins.Get(c.loginKey(c.MVPD))
	return known
}

// Subscriber names who has logged in on the caller's device with the caller's MVPD, if anyone has.
func (b *Broker) Subscriber(c *Caller) subscribers.ID {
	if c.MVPD == nil {
		return ""
	}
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

// AddProfile logs the caller's device in with the caller's MVPD.
func (b *Broker) AddProfile(c *Caller, identity Identity) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.putLogin(c, identity)
}

// putLogin stores a login for the caller's device, and for each of the caller's identities.
func (b *Broker) putLogin(c *Caller, identity Identity) {
	b.storeLogin(c, identity, slices.AppendSeq([]loginKey{c.loginKey(c.MVPD)}, c.sharedKeys(c.MVPD)))
}

func (b *Broker) storeLogin(c *Caller, identity Identity, keys []loginKey) *login {
	agreed := c.MVPD.Settings.LoginTTL
	if identity.HBAStatus == "true" {
		agreed = c.MVPD.Settings.HomeBasedTTL
	}
	l := &login{Span: Span{c.Now, cmp.Or(identity.Lifetime, time.Duration(agreed))}, Identity: identity, keys: keys}
	l.Span = c.cappedBy(c.MVPD.Settings.PlatformLoginTTL, l.Span, nil)
	b.noteAlias(c)
	l.serial, l.traits, l.client = b.serial.Add(1), c.Device.Traits, c.Client
	for _, key := range keys {
		b.logins.Put(key, l, l.End())
	}
	return l
}

// Profiles lists the profiles of the caller's device with all MVPDs. Under broker.strict only logins count.
func (b *Broker) Profiles(c *Caller) (all []Profile) {
	for _, m := range b.mvpdsOf(c) {
		var found []Profile
		if m.Pass == nil {
			found = b.loginProfile(c, &m)
		} else if held, started := b.findPass(c, &m); started && held.spent(m.Pass, c.Now) == nil {
			// An app takes any profile in this list for a login, so a pass shows only while it runs.
			found = []Profile{held.profile(c, &m)}
		}
		if len(found) > 0 && (found[0].Kind.IsLogin() || !m.Settings.Strict) {
			all = append(all, found...)
		}
	}
	return all
}

// EvictedProfile explains a list of profiles that an eviction has left empty, or returns nil.
func (b *Broker) EvictedProfile(c *Caller) *Error {
	for _, m := range b.mvpdsOf(c) {
		if (c.MVPD == nil || c.MVPD.key() == m.key()) && b.logins.Evicted(c.loginKey(&m)) {
			return evicted(ProfileMissing, "profile")
		}
	}
	return nil
}

// Profile gives the profile of the caller's device with the caller's MVPD, as a list of one or none.
func (b *Broker) Profile(c *Caller) ([]Profile, error) {
	switch {
	case c.MVPD == nil:
		return nil, nil
	case c.MVPD.Pass == nil:
		return b.loginProfile(c, c.MVPD), nil
	}
	if err := c.checkPassIdentity(); err != nil {
		return nil, err
	}
	held, _ := b.findPass(c, c.MVPD)
	if spent := held.spent(c.MVPD.Pass, c.Now); spent != nil {
		return nil, spent
	}
	return []Profile{held.profile(c, c.MVPD)}, nil
}

// loginProfile gives the profile of the caller's login, or else a degraded one, or none.
func (b *Broker) loginProfile(c *Caller, m *MVPD) []Profile {
	if l, kind := b.findLogin(c, m); l.usable(c.Now) {
		return []Profile{l.profile(m, kind)}
	}
	if m.degradation() == scenarios.AuthNAll {
		return []Profile{{Span: Span{c.Now, degradedLifetime}, Metadata: Metadata{UserID: c.standInUser(m)}, MVPD: m.ID, Kind: Degraded}}
	}
	return nil
}

// standInUser is the user id of a viewer whom no MVPD has named. Apps tell its kind by these published prefixes.
func (c *Caller) standInUser(m *MVPD) string {
	prefix := "95cf93bcd183214a"
	if m.Pass != nil {
		prefix = "temppass_"
	}
	return prefix + digest(m.key() + "/" + string(c.Device.ID))[:40]
}
