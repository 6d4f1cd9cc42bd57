package broker

import (
	"cmp"
	"context"
	"maps"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Identity is what an MVPD says at the end of a login.
type Identity struct {
	Metadata
	// SubjectToken names the login in queries, unless it was by OAuth and has a Grant.
	SubjectToken string
	Grant        *Grant
	// SessionIndex names the login in a logout, so that the subscriber's other devices keep theirs.
	SessionIndex string
	// Lifetime is 0 when the MVPD does not say how long the login lasts.
	Lifetime time.Duration
}

// Metadata is what the broker knows of a viewer. All but UserID is optional.
type Metadata struct {
	UserID string
	// Subscriber is the viewer's id at the MVPD, which apps are not told.
	Subscriber                  subscribers.ID
	Household, HBAStatus        string
	MaxMovieRating, MaxTVRating string
	Zip, Channels               []string
	// Other has the attributes that the broker gives no meaning.
	Other map[string][]string
}

// NewIdentity sorts the attributes of a login, which go by the names of the MVPD's dialect.
func NewIdentity(dialect *scenarios.Dialect, nameID string, attributes map[string][]string) Identity {
	other := maps.Clone(attributes)
	take := func(attribute scenarios.LoginAttribute) []string {
		name := dialect.AttributeName(attribute)
		delete(other, name)
		return attributes[name]
	}
	one := func(attribute scenarios.LoginAttribute) string { return cmp.Or(take(attribute)...) }
	return Identity{
		SubjectToken: one(scenarios.AttributeSubjectToken),
		Metadata: Metadata{
			UserID: cmp.Or(one(scenarios.AttributeGUID), nameID), Subscriber: subscribers.ID(cmp.Or(one(scenarios.AttributeIdentifier), nameID)),
			Household: one(scenarios.AttributeHousehold), HBAStatus: one(scenarios.AttributeHBAStatus),
			MaxMovieRating: one(scenarios.AttributeMaxMovieRating), MaxTVRating: one(scenarios.AttributeMaxTVRating),
			Zip: take(scenarios.AttributeZip), Channels: take(scenarios.AttributeAuthorizedResources), Other: other,
		},
	}
}

// Tokens are the OAuth tokens of a login.
type Tokens struct {
	Access, Refresh string
	// Stale is when to refresh: a little before the access token expires.
	Stale time.Time
}

// Grant holds the current Tokens of a login, for all calls that use it.
type Grant struct {
	tokens atomic.Pointer[Tokens]
	// refreshing lets one call at a time use the refresh token, which an MVPD may rotate.
	refreshing chan struct{}
}

// NewGrant starts with the tokens that a login gave.
func NewGrant(tokens Tokens) *Grant {
	g := &Grant{refreshing: make(chan struct{}, 1)}
	g.tokens.Store(&tokens)
	return g
}

// AccessToken returns a live access token, and calls refresh if there is none. It waits for another
// call's refresh only until ctx ends.
func (g *Grant) AccessToken(ctx context.Context, now time.Time, refresh func(token string) (Tokens, error)) (string, error) {
	select {
	case g.refreshing <- struct{}{}:
		defer func() { <-g.refreshing }()
	case <-ctx.Done():
		return "", context.Cause(ctx)
	}
	old := g.tokens.Load()
	if now.Before(old.Stale) {
		return old.Access, nil
	}
	fresh, err := refresh(old.Refresh)
	if err != nil {
		return "", err
	}
	fresh.Refresh = cmp.Or(fresh.Refresh, old.Refresh)
	g.tokens.Store(&fresh)
	return fresh.Access, nil
}
