package broker

import (
	"crypto/rand"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const accessTokenLifetime = 6 * time.Hour

type accessToken struct {
	Span
	client Client
	// expired is set once the control API has ended it.
	expired bool
}

// CheckRevocation refuses a client that the control API has revoked.
func (b *Broker) CheckRevocation(c Client) error {
	if b.isRevoked(c.ID) {
		return Fail(InvalidClient, "This client was revoked: %s.", c.afterRevocation())
	}
	return nil
}

// IssueAccessToken gives a client an access token. It is a JWT because some apps read its exp, which is in real
// time. The broker itself only looks it up, and ends it on the simulator's clock.
func (b *Broker) IssueAccessToken(to Client, now time.Time) (token string, lifetime Span, err error) {
	issued := time.Now()
	token, err = jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.RegisteredClaims{
		Issuer: "mvpdsim", Subject: string(to.ID), ID: rand.Text(),
		IssuedAt: jwt.NewNumericDate(issued), ExpiresAt: jwt.NewNumericDate(issued.Add(accessTokenLifetime)),
	}).SignedString(b.tokenKey)
	if err != nil {
		return "", Span{}, err
	}
	lifetime = Span{now, accessTokenLifetime}
	b.putAccessToken(token, accessToken{Span: lifetime, client: to})
	return token, lifetime, nil
}

func (b *Broker) putAccessToken(bearer string, token accessToken) {
	b.accessTokens.Put(bearer, token, token.End())
}

// CheckAccessToken says whose a token is, if that is known, and why it does not serve the caller.
func (b *Broker) CheckAccessToken(c *Caller, bearer string) (client.AppClientID, error) {
	token, known := b.accessTokens.Get(bearer)
	switch bound := token.client.serviceProvider; {
	case bearer == "":
		return "", Fail(InvalidAccessToken, "Send Authorization: Bearer, with a token from POST /o/client/token.")
	case !known && b.accessTokens.Evicted(bearer):
		return "", evicted(InvalidAccessToken, "access token")
	case !known:
		return "", Fail(InvalidAccessToken, "This simulator or sandbox has not issued the token since its last reset: get one from POST /o/client/token.")
	case b.isRevoked(token.client.ID):
		return token.client.ID, Fail(InvalidAccessToken, "The token's client was revoked: %s.", token.client.afterRevocation())
	case token.expired:
		return token.client.ID, Fail(InvalidAccessToken, "A call of the control API expired the token: get another from POST /o/client/token.")
	case token.over(c.Now):
		return token.client.ID, Fail(InvalidAccessToken, "The token has expired on the simulator's clock: get another from POST /o/client/token.")
	case bound != "" && !strings.EqualFold(bound, c.ServiceProvider):
		return token.client.ID, Fail(TokenOfAnother, "The client is for the service provider %q.", bound)
	}
	return token.client.ID, nil
}
