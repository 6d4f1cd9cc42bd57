package broker

import (
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Selection picks the things to end before their time. All its keys must hold, so the zero value picks all.
// Each method that takes one returns how many live things it has ended.
type Selection struct {
	Client          ClientID
	AccessToken     string
	ServiceProvider string
	Device          DeviceID
	MVPD            scenarios.MVPDID
	Code            SessionCode
	Subscriber      subscribers.ID
}

// picks reports whether a key of a selection is left out, or is the value.
func picks[T ~string](key, value T) bool { return key == "" || key == value }

// picksName is picks for the names whose letter case does not matter.
func picksName[T ~string](key, value T) bool {
	return key == "" || strings.EqualFold(string(key), string(value))
}

// ExpireAccessTokens makes access tokens expire. A device selects the one that it last used, since many may share its client.
func (b *Broker) ExpireAccessTokens(which Selection, now time.Time) (ended int) {
	seen, _ := b.sightings.Get(which.Device)
	for bearer, token := range b.accessTokens.All() {
		picked := picksToken(which, bearer, token) && (which.Device == "" || seen.accessToken == bearer)
		if picked && !token.expired && !token.over(now) {
			token.expired = true
			b.accessTokens.Put(bearer, token, now)
			ended++
		}
	}
	return ended
}

func picksToken(which Selection, bearer string, token accessToken) bool {
	return picks(which.AccessToken, bearer) && picks(which.Client, token.client.ID)
}

// RevokeClients revokes the clients of access tokens. One that is named need have none, since clients are not stored.
func (b *Broker) RevokeClients(which Selection) (ended int, err error) {
	var picked []ClientID
	if which.Client != "" && which.AccessToken == "" {
		picked = append(picked, which.Client)
	}
	for bearer, token := range b.accessTokens.All() {
		if picksToken(which, bearer, token) {
			picked = append(picked, token.client.ID)
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, id := range picked {
		if b.revoked[id] {
			continue
		}
		if len(b.revoked) >= maxStored {
			return ended, full("revoked clients")
		}
		b.revoked[id] = true
		ended++
	}
	return ended, nil
}

// ExpireCodes makes sessions expire.
func (b *Broker) ExpireCodes(which Selection, now time.Time) (ended int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, s := range b.sessions.All() {
		picked := picksName(which.Code, s.Code) && picks(which.Client, s.Client) && picksName(which.ServiceProvider, s.ServiceProvider) &&
			picks(which.Device, s.Device.ID) && picksName(which.MVPD, s.MVPD)
		if picked && b.checkSession(&s, now) == nil {
			s.expired = true
			b.sessions.Put(s.Code, s, now)
			ended++
		}
	}
	return ended
}

// EndProfiles ends regular profiles, so that their decisions get the code ProfileExpired or ProfileInvalidated.
// A device also selects the logins that it shares by an identity.
func (b *Broker) EndProfiles(which Selection, code scenarios.ErrorCode, now time.Time) (ended int) {
	why := Fail(code, "A call of the control API ended this profile: log in again.")
	seen, _ := b.sightings.Get(which.Device)
	for key, logins := range b.logins.All() {
		onDevice := picks(which.Device, key.device) || slices.ContainsFunc(seen.caller.SignOns, func(s SignOn) bool { return string(s.Key[:]) == key.identity })
		for _, l := range logins {
			picked := picks(which.Client, l.client) && picksName(which.ServiceProvider, key.serviceProvider) &&
				onDevice && picksName(string(which.MVPD), key.mvpd) && picksName(which.Subscriber, l.Subscriber)
			if picked && !l.over(now) && l.ended.CompareAndSwap(nil, why) {
				ended++
			}
		}
	}
	return ended
}
