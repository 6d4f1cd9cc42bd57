package broker

import (
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// This file ends things before their time. Each method returns how many live ones it has ended.

// picks reports whether a key of a selection is left out, or is the value.
func picks[T ~string](key, value T) bool { return key == "" || key == value }

// picksName is picks for the names whose letter case does not matter.
func picksName[T ~string](key, value T) bool {
	return key == "" || strings.EqualFold(string(key), string(value))
}

// ExpireAccessTokens makes access tokens expire.
func (b *Broker) ExpireAccessTokens(which client.Selection, now time.Time) (ended int) {
	for bearer, token := range b.accessTokens.All() {
		if picksToken(which, bearer, token) && !token.expired && !token.over(now) {
			token.expired = true
			b.putAccessToken(bearer, token)
			ended++
		}
	}
	return ended
}

func picksToken(which client.Selection, bearer string, token accessToken) bool {
	return picks(which.AccessToken, bearer) && picks(which.Client, token.client.ID)
}

// RevokeClients revokes the clients of access tokens. One that is named need have none, since clients are not stored.
func (b *Broker) RevokeClients(which client.Selection) (ended int) {
	revoke := func(id client.AppClientID) {
		if !b.isRevoked(id) {
			b.revokedClients.Put(id, struct{}{}, time.Time{})
			ended++
		}
	}
	if which.Client != "" && which.AccessToken == "" {
		revoke(which.Client)
		return ended
	}
	for bearer, token := range b.accessTokens.All() {
		if picksToken(which, bearer, token) {
			revoke(token.client.ID)
		}
	}
	return ended
}

func (b *Broker) isRevoked(id client.AppClientID) bool {
	_, revoked := b.revokedClients.Get(id)
	return revoked
}

// ExpireCodes makes sessions expire.
func (b *Broker) ExpireCodes(which client.Selection, now time.Time) (ended int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, s := range b.sessions.All() {
		picked := picksName(which.Code, s.Code) && picks(which.Client, s.Client) && picksName(which.ServiceProvider, s.ServiceProvider) &&
			picks(which.Device, s.Device.ID) && picksName(which.MVPD, s.MVPD)
		if picked && s.check(now) == nil {
			s.expired = true
			b.putSession(s)
			ended++
		}
	}
	return ended
}

// EndProfiles ends regular profiles, so that their decisions get the code ProfileExpired or ProfileInvalidated.
func (b *Broker) EndProfiles(which client.Selection, code scenarios.ErrorCode, now time.Time) (ended int) {
	why := Fail(code, "A call of the control API ended this profile: log in again.")
	for key, l := range b.logins.All() {
		picked := picks(which.Client, l.client) && picksName(which.ServiceProvider, key.serviceProvider) &&
			picks(which.Device, key.device) && picksName(string(which.MVPD), key.mvpd) && picksName(which.Subscriber, l.Subscriber)
		if picked && !l.over(now) && l.ended.CompareAndSwap(nil, why) {
			ended++
		}
	}
	return ended
}

// over also counts a login that was ended before its time.
func (l *login) over(now time.Time) bool { return l.ended.Load() != nil || l.Span.over(now) }

// whyOver is the error for a decision by a login that is over.
func (l *login) whyOver() *Error {
	if why := l.ended.Load(); why != nil {
		return why
	}
	return Fail(ProfileExpired, "The login lasted %s on the simulator's clock.", scenarios.Duration(l.Length))
}
