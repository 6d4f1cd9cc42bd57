package broker

import (
	"crypto/rand"
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// ClientID is the client_id of an app.
type ClientID string

// Client is a registered app. It is not stored, so that an app's saved credentials outlast a restart.
type Client struct {
	ID ClientID
	// serviceProvider is empty for a client that may act for any.
	serviceProvider string
	// fixed is true for credentials that came with the app, which then never registers.
	fixed bool
}

// Register makes a client for a software statement.
func Register(statement string) (Client, error) {
	if strings.TrimSpace(statement) == "" {
		return Client{}, Fail(InvalidStatement, "The software_statement is empty: send any text.")
	}
	// A client that may act for one service provider only carries its name in the id.
	name, bound := strings.CutPrefix(statement, "service_provider:")
	if !bound {
		return Client{ID: ClientID(NewUUID())}, nil
	}
	if err := CheckServiceProvider(name); err != nil {
		return Client{}, Fail(InvalidStatement, "%v.", err)
	}
	return Client{ID: ClientID(NewUUID() + "." + base64.RawURLEncoding.EncodeToString([]byte(name)))}, nil
}

// Secret guards nothing, since anyone may register. It only lets an app notice that it sends the wrong secret.
func (c Client) Secret() string { return digest("mvpdsim client " + string(c.ID))[:32] }

// FindClient returns the client whose credentials these are: an application's fixed ones, those that
// [Register] gave, or under broker.any_client any others.
func (d Directory) FindClient(id, secret string) (Client, error) {
	found := Client{ID: ClientID(strings.Clone(id))}
	for i := range d {
		for _, a := range d[i].Applications {
			switch {
			case id == "" || a.ClientID != id:
			case a.ClientSecret != secret:
				return Client{}, Fail(InvalidClient, "This is not the client_secret of %s in broker.applications.", a.ServiceProvider)
			default:
				return Client{ID: found.ID, serviceProvider: a.ServiceProvider, fixed: true}, nil
			}
		}
	}
	_, encoded, _ := strings.Cut(id, ".")
	bound, err := base64.RawURLEncoding.DecodeString(encoded)
	switch {
	case len(id) > LongestClientID:
		return Client{}, Fail(InvalidClient, "A client_id has at most %d bytes.", LongestClientID)
	case secret == found.Secret() && err == nil && len(bound) <= LongestName:
		found.serviceProvider = string(bound)
	case !slices.ContainsFunc(d, func(s Settings) bool { return s.AnyClient }):
		return Client{}, Fail(InvalidClient, "These credentials did not come from POST /o/client/register. To accept them, list them in broker.applications, or set broker.any_client.")
	default:
		found.fixed = true
	}
	return found, nil
}

// AccessTokenLifetime is on the simulator's clock.
const AccessTokenLifetime = 6 * time.Hour

type accessToken struct {
	Span
	client Client
	// expired is set once the control API has ended it.
	expired bool
}

// revocation says how the app of a revoked client gets working credentials again. For any other it is empty.
func (b *Broker) revocation(c Client) string {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case !b.revoked[c.ID]:
		return ""
	case c.fixed:
		return "its credentials are fixed, and work again after POST /_sim/reset"
	}
	return "get new credentials from POST /o/client/register"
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
