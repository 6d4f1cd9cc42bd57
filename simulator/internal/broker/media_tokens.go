package broker

import (
	"crypto/rsa"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

// issuedToken is what the broker remembers of a media token.
type issuedToken struct {
	// at is on the simulator's clock. The token itself has real times, for verifiers that know no other.
	at   time.Time
	used bool
}

type mediaTokenBody struct {
	NotBefore       int64  `json:"notBefore"`
	NotAfter        int64  `json:"notAfter"`
	SerializedToken string `json:"serializedToken"`
}

func (c *Call) issueMediaToken(resource string) (*mediaTokenBody, error) {
	pair, err := c.Keys.Signing()
	if err != nil {
		return nil, err
	}
	token := mediatoken.Token{
		SessionGUID: newUUID(), RequestorID: c.serviceProvider, ResourceID: resource, MVPD: string(c.provider.ID),
		IssueTime: time.Now(), TTL: mediatoken.Lifetime,
	}
	if c.provider.proxied {
		token.ProxyMVPD = string(c.MVPD.Scenario.MVPD.ID)
	}
	serialized, err := mediatoken.Issue(pair.Key, token)
	if err != nil {
		return nil, err
	}
	c.broker.mediaTokens.Put(token.SessionGUID, issuedToken{at: c.Clock.Now()}, len(token.SessionGUID), time.Time{})
	return &mediaTokenBody{token.IssueTime.UnixMilli(), token.IssueTime.Add(token.TTL).UnixMilli(), serialized}, nil
}

// CheckToken verifies a media token at a real time, and knows nothing of its uses.
func CheckToken(key *rsa.PublicKey, serialized, resource string, now time.Time) client.TokenCheck {
	token, status := mediatoken.Verify(serialized, key, resource, now)
	check := client.TokenCheck{
		Status: status, SessionGUID: token.SessionGUID, ServiceProvider: token.RequestorID, Resource: token.ResourceID,
		MVPD: scenarios.MVPDID(token.MVPD), ProxyMVPD: scenarios.MVPDID(token.ProxyMVPD), Issued: token.IssueTime,
	}
	if !token.IssueTime.IsZero() {
		check.Expires = token.IssueTime.Add(token.TTL)
	}
	return check
}

// UseToken verifies a media token, and counts a valid one as used. One that this broker issued ages on
// the simulator's clock, and any other in real time.
func (b *Broker) UseToken(host *exchange.Host, serialized, resource string) (client.TokenCheck, error) {
	pair, err := host.Keys.Signing()
	if err != nil {
		return client.TokenCheck{}, err
	}
	// No token has expired at the zero time. Its age can be told only once it is known which it is.
	check := CheckToken(&pair.Key.PublicKey, serialized, resource, time.Time{})
	if check.Issued.IsZero() {
		return check, nil
	}
	now := host.Clock.Now()
	b.mu.Lock()
	defer b.mu.Unlock()
	issued, known := b.mediaTokens.Get(check.SessionGUID)
	if !known {
		issued.at = now.Add(-time.Since(check.Issued))
	}
	if check.Reused = issued.used; now.Sub(issued.at) >= check.Expires.Sub(check.Issued) {
		check.Status = client.TokenExpired
	}
	if check.Status == client.TokenValid {
		b.mediaTokens.Put(check.SessionGUID, issuedToken{issued.at, true}, len(check.SessionGUID), time.Time{})
	}
	return check, nil
}
