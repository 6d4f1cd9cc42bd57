package broker

import (
	"crypto/rand"
	"encoding/base64"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const (
	accessTokenLifetime = 6 * time.Hour
	// boundStatement starts a software statement whose client may act for one service provider only.
	boundStatement = "service_provider:"
)

// Client is a registered app. It is not stored, so that an app's saved credentials outlast a restart.
type Client struct {
	ID client.AppClientID
	// serviceProvider is empty for a client that may act for any.
	serviceProvider string
}

// Register makes a client for a software statement.
func Register(statement string) (Client, error) {
	name, bound := strings.CutPrefix(statement, boundStatement)
	if strings.TrimSpace(statement) == "" {
		return Client{}, Fail(InvalidStatement, "The software_statement is empty: send any text.")
	}
	if !bound {
		return Client{ID: client.AppClientID(NewUUID())}, nil
	}
	if err := CheckServiceProvider(name); err != nil {
		return Client{}, Fail(InvalidStatement, "%v.", err)
	}
	return Client{client.AppClientID(NewUUID() + "." + base64.RawURLEncoding.EncodeToString([]byte(name))), name}, nil
}

// Secret guards nothing, since anyone may register. It only lets an app notice that it sends the wrong secret.
func (c Client) Secret() string { return digest("mvpdsim client " + string(c.ID))[:32] }

// FindClient returns the client whose credentials these are.
func FindClient(id, secret string) (Client, error) {
	_, encoded, _ := strings.Cut(id, ".")
	bound, err := base64.RawURLEncoding.DecodeString(encoded)
	found := Client{client.AppClientID(strings.Clone(id)), string(bound)}
	if secret != found.Secret() || err != nil || len(bound) > LongestName {
		return Client{}, Fail(InvalidClient, "These credentials did not come from POST /o/client/register.")
	}
	return found, nil
}

type accessToken struct {
	Span
	client Client
}

// IssueAccessToken gives a client an access token.
func (b *Broker) IssueAccessToken(to Client, now time.Time) (token string, lifetime Span) {
	token, lifetime = rand.Text(), Span{now, accessTokenLifetime}
	b.accessTokens.Put(token, accessToken{lifetime, to}, len(token)+len(to.ID)+len(to.serviceProvider), lifetime.End())
	return token, lifetime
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
	case token.over(c.Now):
		return token.client.ID, Fail(InvalidAccessToken, "The token has expired on the simulator's clock: get another from POST /o/client/token.")
	case bound != "" && !strings.EqualFold(bound, c.ServiceProvider):
		return token.client.ID, Fail(TokenOfAnother, "The client's software statement names %q.", bound)
	}
	return token.client.ID, nil
}
