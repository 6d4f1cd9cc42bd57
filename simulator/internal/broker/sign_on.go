package broker

import (
	"crypto/sha256"
	"iter"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// SignOn is an identity that apps share, from a token that one host MVPD's settings accept.
type SignOn struct {
	Host scenarios.MVPDID
	Kind scenarios.SSOKind
	Key  SignOnKey
}

// SignOnKey is the digest of an identity, so that a long one takes no more memory.
type SignOnKey [sha256.Size]byte

// Offers reports whether a kind of single sign-on is on.
func (s *Settings) Offers(kind scenarios.SSOKind) bool { return slices.Contains(s.SSO, kind) }

// sharedKeys yields the keys under which any app finds the login of the caller's identities with an MVPD.
func (c *Caller) sharedKeys(m *MVPD) iter.Seq[loginKey] {
	return func(yield func(loginKey) bool) {
		for _, signOn := range c.SignOns {
			kind := PlatformSSO
			if signOn.Kind == scenarios.SSOServiceToken {
				kind = ServiceTokenSSO
			}
			// A session carries its identities for a while, in which the settings may have changed.
			accepted := signOn.Host == m.Settings.Host.ID && m.Settings.Offers(signOn.Kind)
			if accepted && !yield(loginKey{kind: kind, mvpd: m.key(), signOn: signOn.Key}) {
				return
			}
		}
	}
}

// partnerKey is the device's own, since each app makes its own exchange with Apple's framework.
func (c *Caller) partnerKey(m *MVPD) loginKey {
	key := c.loginKey(m)
	key.kind = AppleSSO
	return key
}

// loginsOf yields the caller's logins with an MVPD, also expired ones, each with the key that found it: the device's own,
// Apple's, and then those of the caller's identities. Under broker.strict the first two belong to the client that made them.
func (b *Broker) loginsOf(c *Caller, m *MVPD) iter.Seq2[loginKey, *login] {
	return func(yield func(loginKey, *login) bool) {
		own := func(key loginKey) bool {
			l, known := b.logins.Get(key)
			return !known || m.Settings.Strict && l.client != "" && l.client != c.Client || yield(key, l)
		}
		if !own(c.loginKey(m)) || c.signedOnAtPartner(m) && !own(c.partnerKey(m)) {
			return
		}
		for key := range c.sharedKeys(m) {
			if l, known := b.logins.Get(key); known && !yield(key, l) {
				return
			}
		}
	}
}

// findLogin says which login the caller has with an MVPD: the first that is usable, or else the first that is not, or nil.
func (b *Broker) findLogin(c *Caller, m *MVPD) (found *login, kind ProfileKind) {
	for key, l := range b.loginsOf(c, m) {
		if l.usable(c.Now) {
			return l, key.kind
		}
		if found == nil {
			found, kind = l, key.kind
		}
	}
	return found, kind
}

// removeLogins removes all that the caller has with its MVPD. A login found by an identity also leaves the app that made it.
func (b *Broker) removeLogins(c *Caller) {
	var keys []loginKey
	for key, l := range b.loginsOf(c, c.MVPD) {
		keys = append(keys, key)
		if key.kind != PlatformSSO && key.kind != ServiceTokenSSO {
			continue
		}
		for _, other := range l.keys {
			// A later login may have taken the key.
			if current, _ := b.logins.Get(other); current == l {
				keys = append(keys, other)
			}
		}
	}
	for _, key := range keys {
		b.logins.Delete(key)
	}
}
