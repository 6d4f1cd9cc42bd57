package broker

import (
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

// issuedToken is what the broker remembers of a media token.
type issuedToken struct {
	// at is on the simulator's clock. The token itself has real times, for verifiers that know no other.
	at   time.Time
	used bool
}

// MediaToken is the token of a permit. Its lifetime is in real time.
type MediaToken struct {
	Span
	Serialized string
}

// IssueMediaToken makes a fresh token for a permit. From now on it ages on the simulator's clock.
func (b *Broker) IssueMediaToken(c *Caller, d *Decision, now time.Time) (MediaToken, error) {
	terms, realNow := c.MVPD.Settings.MediaToken, time.Now()
	token := mediatoken.Token{
		SessionGUID: sessionGUID(c, d), RequestorID: c.ServiceProvider, ResourceID: d.Resource.Sent, MVPD: string(c.MVPD.ID),
		IssueTime: realNow, TTL: cmp.Or(time.Duration(terms.TTL), mediatoken.Lifetime), Nonce: rand.Text(),
	}
	if c.MVPD.Proxied {
		token.ProxyMVPD = string(c.MVPD.Settings.Host.ID)
	}
	if spoil := d.Resource.SpoilToken; spoil != nil {
		token = spoil(token)
	}
	// An unsigned token never verifies, so there is no use of it to remember.
	var key *rsa.PrivateKey
	if terms.Signature != scenarios.TokenUnsigned {
		pair, err := b.keys.Signing()
		if err != nil {
			return MediaToken{}, err
		}
		key = pair.Key
		issued := now.Add(token.IssueTime.Sub(realNow))
		b.mediaTokens.Put(keyOf(token), issuedToken{at: issued}, issued.Add(token.TTL))
	}
	serialized, err := mediatoken.Issue(key, token)
	return MediaToken{Span{token.IssueTime, token.TTL}, serialized}, err
}

// sessionGUID is the same for one user on all devices, since back ends count streams by it.
func sessionGUID(c *Caller, d *Decision) string {
	user := d.userID
	if user == "" {
		user = c.standInUser(c.MVPD)
	}
	sum := sha256.Sum256([]byte(c.MVPD.key() + "/" + user))
	return formatUUID([16]byte(sum[:]))
}

// keyOf tells tokens apart. One from an earlier release has no nonce, and a sessionGUID of its own.
func keyOf(token mediatoken.Token) string { return cmp.Or(token.Nonce, token.SessionGUID) }

// CheckToken verifies a media token at a real time, and knows nothing of its uses.
func CheckToken(key *rsa.PublicKey, serialized, resource string, now time.Time) client.TokenCheck {
	return checkOf(mediatoken.Verify(serialized, key, resource, now))
}

func checkOf(token mediatoken.Token, status client.TokenStatus) client.TokenCheck {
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
func (b *Broker) UseToken(serialized, resource string, now time.Time) (client.TokenCheck, error) {
	pair, err := b.keys.Signing()
	if err != nil {
		return client.TokenCheck{}, err
	}
	// No token has expired at the zero time. Its age can be told only once it is known which it is.
	token, status := mediatoken.Verify(serialized, &pair.Key.PublicKey, resource, time.Time{})
	check := checkOf(token, status)
	if check.Issued.IsZero() {
		return check, nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	issued, known := b.mediaTokens.Get(keyOf(token))
	if !known {
		issued.at = now.Add(-time.Since(check.Issued))
	}
	check.Reused = issued.used
	lifetime := Span{issued.at, check.Expires.Sub(check.Issued)}
	if lifetime.over(now) {
		check.Status = client.TokenExpired
	}
	if check.Status == client.TokenValid {
		b.mediaTokens.Put(keyOf(token), issuedToken{issued.at, true}, time.Time{})
	}
	return check, nil
}
