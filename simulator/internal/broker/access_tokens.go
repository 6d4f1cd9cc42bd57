package broker

import (
	"crypto/rand"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// AccessTokenLifetime is on the simulator's clock.
const AccessTokenLifetime = 6 * time.Hour

type accessToken struct {
	Span
	client Client
	// expired is set once the control API has ended it.
	expired bool
}

// CheckRevocation refuses a client that the control API has revoked.
func (b *Broker) CheckRevocation(c Client) error {
	if remedy := b.revocation(c); remedy != "" {
		return Fail(InvalidClient, "This client was revoked: %s.", remedy)
	}
	return nil
}

// IssueAccessToken gives a client an access token. It is a JWT because some apps read its exp, which is in real
// time. The broker itself only looks it up, and ends it on the simulator's clock.
func (b *Broker) IssueAccessToken(to Client, now time.Time) string {
	issued := time.Now()
	token, _ := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.RegisteredClaims{
		Issuer: "mvpdsim", Subject: string(to.ID), ID: rand.Text(),
		IssuedAt: jwt.NewNumericDate(issued), ExpiresAt: jwt.NewNumericDate(issued.Add(AccessTokenLifetime)),
	}).SignedString(b.tokenKey) // HMAC takes any key
	b.accessTokens.Put(token, accessToken{Span: Span{now, AccessTokenLifetime}, client: to}, now.Add(AccessTokenLifetime))
	return token
}

// AdoptAccessToken takes over a token of another broker, if this one does not know it yet, with what remains of its
// lifetime on that broker's clock. A client needs no adopting, since none is stored.
func (b *Broker) AdoptAccessToken(bearer string, now time.Time, from *Broker, nowThere time.Time) {
	if _, known := b.accessTokens.Get(bearer); known {
		return
	}
	if token, issued := from.accessTokens.Get(bearer); issued && from.revocation(token.client) == "" {
		token.Start = now.Add(token.Start.Sub(nowThere))
		b.accessTokens.Put(strings.Clone(bearer), token, token.End())
	}
}

// CheckAccessToken says whose a token is, if that is known, and why it does not serve the caller.
func (b *Broker) CheckAccessToken(c *Caller, bearer string) (ClientID, error) {
	token, known := b.accessTokens.Get(bearer)
	switch bound, remedy := token.client.serviceProvider, b.revocation(token.client); {
	case bearer == "":
		return "", Fail(InvalidAccessToken, "Send Authorization: Bearer, with a token from POST /o/client/token.")
	case !known:
		return "", Fail(InvalidAccessToken, "This simulator or sandbox has not issued the token since its last reset, or has evicted it: get one from POST /o/client/token.")
	case remedy != "":
		return token.client.ID, Fail(InvalidAccessToken, "The token's client was revoked: %s.", remedy)
	case token.expired:
		return token.client.ID, expiredToken("A call of the control API expired the token")
	case token.over(c.Now):
		return token.client.ID, expiredToken("The token has expired on the simulator's clock")
	case bound != "" && !strings.EqualFold(bound, c.ServiceProvider):
		return token.client.ID, Fail(TokenOfAnother, "The client is for the service provider %q.", bound)
	}
	return token.client.ID, nil
}

func expiredToken(why string) *Error {
	return &Error{Code: InvalidAccessToken, Cause: why + ": get another from POST /o/client/token.", TokenExpired: true}
}
