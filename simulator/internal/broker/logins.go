package broker

import (
	"cmp"
	"crypto/sha256"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// maxClientsOfDevice is how many clients keep a login on one device with one service provider and MVPD.
// An app that registers at each start would otherwise leave ever more behind.
const maxClientsOfDevice = 4

// SignOn is an identity that apps share, from a token that one host MVPD's settings accept.
type SignOn struct {
	Host scenarios.MVPDID
	Kind scenarios.SSOKind
	// Key is the identity's digest, so that a long one takes no more memory.
	Key [sha256.Size]byte
}

// Offers reports whether a kind of single sign-on is on.
func (s *Settings) Offers(kind scenarios.SSOKind) bool { return slices.Contains(s.SSO, kind) }

// login is what the broker keeps of a viewer's login at an MVPD.
type login struct {
	Span
	Identity
	serial uint64
	traits Traits
	// keys are all that it was stored under.
	keys []holder
	// client is empty for a login made over the control API, which belongs to any.
	client ClientID
	// attributes are the identity's, with what authorizations have updated since.
	attributes atomic.Pointer[Metadata]
	// needsLogin is set while the MVPD's latest word is that the viewer must log in again.
	needsLogin atomic.Bool
	// ended is set once the control API has ended the login.
	ended atomic.Pointer[Error]
}

// over also counts a login that was ended before its time.
func (l *login) over(now time.Time) bool { return l.ended.Load() != nil || l.Span.over(now) }

// usable reports whether there is a login that spares the viewer another.
func (l *login) usable(now time.Time) bool { return l != nil && !l.over(now) && !l.needsLogin.Load() }

func (l *login) profile(m *MVPD, kind ProfileKind) Profile {
	return Profile{Span: l.Span, Metadata: *l.attributes.Load(), MVPD: m, Kind: kind}
}

// updateAttributes takes over the rating limits and the zip that an MVPD's obligations carry.
func (l *login) updateAttributes(obligations []scenarios.Obligation) {
	updated := *l.attributes.Load()
	for _, obligation := range obligations {
		for _, assignment := range obligation.Assignments {
			// What comes before the name is spelt with olca or with ocla.
			_, name, _ := strings.Cut(assignment.ID, ":attribute:")
			switch value := Clip(strings.TrimSpace(assignment.Value), LongestName); name {
			case "content:ratings:maxMPAA":
				updated.MaxMovieRating = value
			case "content:ratings:maxVCHIP":
				updated.MaxTVRating = value
			case "subscriber:zip":
				updated.Zip = []string{value}
			}
		}
	}
	l.attributes.Store(&updated)
}

func (k holder) shared() bool { return k.kind == PlatformSSO || k.kind == ServiceTokenSSO }

// opens reports whether a client may use a login that the key leads to.
func (k holder) opens(l *login, client ClientID) bool {
	return k.shared() || l.client == "" || l.client == client
}

// loginHolders lists where the caller may have a login with an MVPD, in the order in which they count.
func (c *Caller) loginHolders(m *MVPD, withApple bool) []holder {
	keys := []holder{c.deviceAt(m, Regular)}
	if withApple {
		keys = append(keys, c.deviceAt(m, AppleSSO))
	}
	for _, signOn := range c.SignOns {
		kind := PlatformSSO
		if signOn.Kind == scenarios.SSOServiceToken {
			kind = ServiceTokenSSO
		}
		// A session carries its identities for a while, in which the settings may have changed.
		if signOn.Host == m.Settings.Host.ID && m.Settings.Offers(signOn.Kind) {
			keys = append(keys, holder{kind: kind, mvpd: m.key(), identity: string(signOn.Key[:])})
		}
	}
	return keys
}

// loginAt returns the login under a key that a client may use, also one that is over, or nil.
func (b *Broker) loginAt(key holder, client ClientID) *login {
	logins, _ := b.logins.Get(key)
	for _, l := range logins {
		if key.opens(l, client) {
			return l
		}
	}
	return nil
}

// findLogin says which login the caller has with an MVPD, which may be nil. One from Apple counts only with a valid framework status.
func (b *Broker) findLogin(c *Caller, m *MVPD) (*login, ProfileKind) {
	if m == nil {
		return nil, ""
	}
	return b.firstLogin(c, c.loginHolders(m, c.signedOnAtPartner(m)))
}

// firstLogin returns the first login under the keys that is usable, or else the first that is not, or nil.
func (b *Broker) firstLogin(c *Caller, keys []holder) (found *login, kind ProfileKind) {
	for _, key := range keys {
		l := b.loginAt(key, c.Client)
		if l.usable(c.Now) {
			return l, key.kind
		}
		if found == nil && l != nil {
			found, kind = l, key.kind
		}
	}
	return found, kind
}

// whyNoLogin is the error for a decision with no login.
func (b *Broker) whyNoLogin(c *Caller) *Error {
	if b.loginAt(c.deviceAt(c.MVPD, AppleSSO), c.Client) != nil {
		return Fail(ProfileMissing, "This device's profile is from Apple, and needs a valid AP-Partner-Framework-Status for this MVPD on each call.")
	}
	if _, known := b.logins.Get(c.deviceAt(c.MVPD, Regular)); known {
		return Fail(ProfileMissing, "This device logged in under other client credentials, and new ones lose the profiles. Keep the first ones.")
	}
	return Fail(ProfileMissing, "Log in through a session, or with POST /_sim/mvpds/{id}/logins.")
}

// storeLogin replaces what the caller had under the keys. A login that belongs to any client replaces those of all.
func (b *Broker) storeLogin(c *Caller, identity Identity, keys []holder) *login {
	agreed := c.MVPD.Settings.LoginTTL
	if identity.HBAStatus == "true" {
		agreed = c.MVPD.Settings.HomeBasedTTL
	}
	lifetime := c.capped(c.MVPD.Settings.PlatformLoginTTL, Span{c.Now, cmp.Or(identity.Lifetime, time.Duration(agreed))}, nil)
	l := &login{Span: lifetime, Identity: identity, serial: b.serial.Add(1), traits: c.Device.Traits, keys: keys, client: c.Client}
	l.attributes.Store(&l.Metadata)
	if c.MVPD.Aliased() {
		// No list has all that a wildcard matches.
		b.aliasesInUse.Put(c.MVPD.key(), c.MVPD.ID, time.Time{})
	}
	for _, key := range keys {
		others := b.loginsBut(key, func(old *login) bool { return c.Client == "" || key.opens(old, c.Client) })
		b.logins.Put(key, append([]*login{l}, others[:min(len(others), maxClientsOfDevice-1)]...), l.End())
	}
	return l
}

// loginsBut returns a copy of the logins under a key, newest first, without those that match.
func (b *Broker) loginsBut(key holder, match func(*login) bool) []*login {
	logins, _ := b.logins.Get(key)
	return slices.DeleteFunc(slices.Clone(logins), match)
}

// removeLogins removes the caller's logins under the keys. One that was found by an identity also leaves the app that made it.
func (b *Broker) removeLogins(c *Caller, keys []holder) {
	for _, key := range keys {
		l, from := b.loginAt(key, c.Client), []holder{key}
		if l != nil && key.shared() {
			from = l.keys
		}
		for _, key := range from {
			if rest := b.loginsBut(key, func(other *login) bool { return other == l }); len(rest) > 0 {
				b.logins.Put(key, rest, rest[0].End())
			} else {
				b.logins.Delete(key)
			}
		}
	}
}
