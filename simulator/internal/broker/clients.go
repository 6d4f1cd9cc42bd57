package broker

import (
	"encoding/base64"
	"slices"
	"strings"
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
