// Package idp is an MVPD's identity provider: one core of logins, with SAML and OAuth 2.0 as its front ends.
package idp

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const (
	maxLogins  = 100_000
	maxCodes   = 10_000
	maxPending = 10_000
	// maxLoginsOfOne is how many of a subscriber's newest logins its id stands for.
	maxLoginsOfOne = 32
)

// Provider holds the logins of one MVPD in one simulator. They outlast reloads of its scenario.
type Provider struct {
	byToken       *limits.Store[string, *Login]
	byAccessToken *limits.Store[string, accessToken]
	// Codes has spent and expired ones too. Grants is by refresh token.
	Codes  *limits.Store[string, *Code]
	Grants *limits.Store[string, Grant]
	// Pending has the encoded parameters of the posted requests that wait at a login form.
	Pending *limits.Store[string, string]

	starting sync.Mutex
	byGUID   *limits.Store[GUID, []*Login]
}

// New returns a provider with no logins.
func New(owner limits.Owner) *Provider {
	return &Provider{
		byToken:       limits.NewStore[string, *Login](owner, "logins", maxLogins),
		byAccessToken: limits.NewStore[string, accessToken](owner, "mvpd_access_tokens", maxLogins),
		Codes:         limits.NewStore[string, *Code](owner, "oauth_codes", maxCodes),
		Grants:        limits.NewStore[string, Grant](owner, "refresh_tokens", maxLogins),
		Pending:       limits.NewStore[string, string](owner, "login_forms", maxPending),
		byGUID:        limits.NewStore[GUID, []*Login](owner, "logins_by_subscriber", maxLogins),
	}
}

// GUID is a subscriber's lasting id that has nothing personal in it.
type GUID string

// GUIDOf derives the GUID, so that replicas agree on it.
func GUIDOf(mvpd scenarios.MVPDID, id subscribers.ID) GUID {
	sum := sha256.Sum256([]byte(strings.ToLower(string(mvpd) + "/" + string(id))))
	return GUID(fmt.Sprintf("%x-%x-%x-%x-%x", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16]))
}

// IsNamed reports whether a request's name for an MVPD is this one's id or entity id.
func IsNamed(mvpd scenarios.MVPD, name string) bool {
	return strings.EqualFold(name, string(mvpd.ID)) || name == mvpd.EntityID
}

// Manner is how a login came about.
type Manner struct {
	HomeBased bool
	// Issuer is the entity id of the proxied MVPD that the viewer picked, if any.
	Issuer string
	// Client is the SAML issuer or the OAuth client that asked for the login, if any.
	Client string
}

// Login is one sign-in of one subscriber. Started and Expires are on the simulator's clock.
type Login struct {
	Manner
	// Token is the subject-token.
	Token            string
	Subscriber       subscribers.ID
	GUID             GUID
	Started, Expires time.Time
	// Authenticated is the real time of Started, which answers tell whatever becomes of the clock.
	Authenticated time.Time

	ended atomic.Int32 // a policy.Standing
}

// Standing tells whether the login is live, and if not, why.
func (l *Login) Standing(now time.Time) policy.Standing {
	switch ended := policy.Standing(l.ended.Load()); {
	case ended != policy.NoLogin:
		return ended
	case !now.Before(l.Expires):
		return policy.Expired
	case l.HomeBased:
		return policy.HomeBased
	}
	return policy.LoggedIn
}

// Live reports whether the login has not ended.
func (l *Login) Live(now time.Time) bool { return l.Standing(now) < policy.Expired }

// sessionPrefix keeps a broker from using a session's id as the token by mistake.
const sessionPrefix = "_session-"

// SessionID is SAML's SessionIndex, and the sid of OpenID Connect.
func (l *Login) SessionID() string { return sessionPrefix + l.Token }

// BySessionID finds a login, live or ended, by its [Login.SessionID].
func (p *Provider) BySessionID(id string) (*Login, bool) {
	return p.ByToken(strings.TrimPrefix(strings.TrimSpace(id), sessionPrefix))
}

// LogOut ends the login at the viewer's wish.
func (l *Login) LogOut() { l.ended.CompareAndSwap(0, int32(policy.LoggedOut)) }

// newToken is valid base64 of letters and digits alone, so that it survives XML, URLs and forms.
func newToken() string { return (secret.OwnTokenPrefix + rand.Text())[:32] }

// Start logs a subscriber in.
func (p *Provider) Start(scenario *scenarios.Scenario, id subscribers.ID, manner Manner, now time.Time) *Login {
	lifetime := scenario.Login.TTL
	if manner.HomeBased {
		lifetime = scenario.Login.HomeBasedTTL
	}
	login := &Login{
		Manner: manner, Token: newToken(), Subscriber: subscribers.ID(strings.Clone(string(id))), GUID: GUIDOf(scenario.MVPD.ID, id),
		Authenticated: time.Now().UTC(), Started: now, Expires: now.Add(time.Duration(lifetime)),
	}
	p.byToken.Put(login.Token, login, login.Expires)

	p.starting.Lock()
	defer p.starting.Unlock()
	all, _ := p.byGUID.Get(login.GUID)
	all = slices.DeleteFunc(slices.Clone(all), func(l *Login) bool { return l.ended.Load() != 0 })
	all = append(all[max(0, len(all)+1-maxLoginsOfOne):], login)
	last := slices.MaxFunc(all, func(a, b *Login) int { return a.Expires.Compare(b.Expires) })
	p.byGUID.Put(login.GUID, all, last.Expires)
	return login
}

// ByToken finds a login, live or ended, by its subject-token.
func (p *Provider) ByToken(token string) (*Login, bool) {
	token = strings.Join(strings.Fields(token), "")
	if login, ok := p.byToken.Get(token); ok {
		return login, true
	}
	// A broker may take the attribute for plain text, and encode it to make it base64Binary.
	decoded, _ := base64.RawStdEncoding.DecodeString(strings.TrimRight(token, "="))
	return p.byToken.Get(string(decoded))
}

// LoginsOf returns a subscriber's newest logins, oldest first. The slice is shared, and must not be changed.
func (p *Provider) LoginsOf(guid GUID) []*Login {
	all, _ := p.byGUID.Get(guid)
	return all
}

// BestOf returns the one of a subscriber's logins that their id stands for: a live one that is not
// home-based, else any live one, else the newest. It returns nil when there are none.
func BestOf(all []*Login, now time.Time) (best *Login) {
	for _, login := range all {
		if best == nil || !best.Live(now) || login.Standing(now) <= best.Standing(now) {
			best = login
		}
	}
	return best
}

// Evicted reports whether a subject-token, an access token or a refresh token is unknown only because its store had no more room.
func (p *Provider) Evicted(token string) bool {
	return p.byToken.Evicted(token) || p.byAccessToken.Evicted(token) || p.Grants.Evicted(token)
}

// Revoke ends a subscriber's logins, or with no id everyone's.
func (p *Provider) Revoke(id subscribers.ID) {
	revoke := func(logins ...*Login) {
		for _, login := range logins {
			if id == "" || strings.EqualFold(string(login.Subscriber), string(id)) {
				login.ended.CompareAndSwap(0, int32(policy.Revoked))
			}
		}
	}
	// Each map forgets on its own, so a login may live on in any one of them.
	for _, login := range p.byToken.All() {
		revoke(login)
	}
	for _, logins := range p.byGUID.All() {
		revoke(logins...)
	}
	for _, token := range p.byAccessToken.All() {
		revoke(token.login)
	}
	for _, code := range p.Codes.All() {
		revoke(code.Login)
	}
	for _, grant := range p.Grants.All() {
		revoke(grant.Login)
	}
}
