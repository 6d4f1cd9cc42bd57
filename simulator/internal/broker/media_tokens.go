package broker

import (
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"fmt"
	"maps"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

// nonceFormat holds the issuing broker's id of 26 characters, the time of issue on its clock in milliseconds, and a random text.
// So the broker need not remember the tokens that it issues. A token's other times are real, for verifiers that know no other.
const nonceFormat = "%26s.%d.%s"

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
		IssueTime: realNow, TTL: cmp.Or(time.Duration(terms.TTL), mediatoken.Lifetime),
	}
	if c.MVPD.Proxied {
		token.ProxyMVPD = string(c.MVPD.Settings.Host.ID)
	}
	if spoil := d.Resource.SpoilToken; spoil != nil {
		token = spoil(token)
	}
	token.Nonce = fmt.Sprintf(nonceFormat, b.id, now.Add(token.IssueTime.Sub(realNow)).UnixMilli(), rand.Text())
	var key *rsa.PrivateKey
	if terms.Signature != scenarios.TokenUnsigned {
		pair, err := b.keys.Signing()
		if err != nil {
			return MediaToken{}, err
		}
		key = pair.Key
	}
	serialized, err := mediatoken.Issue(key, token)
	return MediaToken{Span{token.IssueTime, token.TTL}, serialized}, err
}

// sessionGUID is the same for one user on all devices, since back ends count streams by it.
func sessionGUID(c *Caller, d *Decision) string {
	user := d.userID
	if user == "" {
		user = c.standInUser()
	}
	sum := sha256.Sum256([]byte(c.MVPD.key() + "/" + user))
	return formatUUID([16]byte(sum[:]))
}

// Issued reports whether a media token says that it is from this broker. It checks no signature.
func (b *Broker) Issued(serialized string) bool {
	_, own := b.issuedAt(mediatoken.NonceOf(serialized))
	return own
}

// issuedAt gives the time on the simulator's clock at which this broker issued a token, if it did.
func (b *Broker) issuedAt(nonce string) (at time.Time, own bool) {
	var issuer, random string
	var milliseconds int64
	_, err := fmt.Sscanf(nonce, nonceFormat, &issuer, &milliseconds, &random)
	return time.UnixMilli(milliseconds), err == nil && issuer == b.id
}

// TokenCheck is the result of verifying a media token. Token is zero unless its signature holds.
type TokenCheck struct {
	mediatoken.Token
	Status mediatoken.Status
	Reused bool
}

// UseToken verifies a media token, and counts a valid one as used. One that this broker issued ages on
// the simulator's clock, and any other in real time.
func (b *Broker) UseToken(serialized, resource string, now time.Time) (check TokenCheck, err error) {
	pair, err := b.keys.Signing()
	if err != nil {
		return check, err
	}
	// No token has expired at the zero time. Its age can be told only once it is known whose it is.
	check.Token, check.Status = mediatoken.Verify(serialized, &pair.Key.PublicKey, resource, time.Time{})
	if check.IssueTime.IsZero() {
		return check, nil
	}
	issued, own := b.issuedAt(check.Nonce)
	if !own {
		issued = now.Add(-time.Since(check.IssueTime))
	}
	lifetime := Span{issued, check.TTL}
	if lifetime.over(now) {
		check.Status = mediatoken.Expired
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if _, check.Reused = b.usedTokens[check.Nonce]; check.Reused || check.Status != mediatoken.Valid {
		return check, nil
	}
	if len(b.usedTokens) >= maxStored {
		// A token that has expired is refused whether it was used or not.
		maps.DeleteFunc(b.usedTokens, func(_ string, end time.Time) bool { return !now.Before(end) })
	}
	if len(b.usedTokens) >= maxStored {
		return TokenCheck{}, full("used media tokens that have yet to expire")
	}
	b.usedTokens[check.Nonce] = lifetime.End()
	return check, nil
}
