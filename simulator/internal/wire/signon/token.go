// Package signon reads and writes the headers of single sign-on: platform identities, service tokens, and the
// status of Apple's partner framework.
package signon

import (
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// The headers.
const (
	FireTVHeader       = "Adobe-Subject-Token"
	RokuHeader         = "X-Roku-Reserved-Roku-Connect-Token"
	ServiceTokenHeader = "AD-Service-Token"
	StatusHeader       = "AP-Partner-Framework-Status"
)

const (
	longestHeader = 16 << 10
	// audience is the aud of a service token, if it has one. Those of Adobe's own sign-on service have none.
	audience = "Adobe"
)

// Moment is one moment on both clocks. A device writes real times. What the simulator makes in a device's
// place also has the time on the simulator's clock, and goes by that.
type Moment struct{ Real, Simulated time.Time }

func (now Moment) reached(then Moment) bool {
	if then.Simulated.IsZero() {
		return !now.Real.Before(then.Real)
	}
	return !now.Simulated.Before(then.Simulated)
}

// Add returns a later moment.
func (now Moment) Add(d time.Duration) Moment { return Moment{now.Real.Add(d), now.Simulated.Add(d)} }

type claims struct {
	jwt.RegisteredClaims
	SimulatedExpiry time.Time `json:"mvpdsim_exp,omitzero"`
}

// NewToken makes a token that serves as a platform identity or a service token.
func NewToken(key *rsa.PrivateKey, issuer, subject string, issued time.Time, expires Moment) (string, error) {
	return jwt.NewWithClaims(jwt.SigningMethodRS256, claims{
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer: issuer, Subject: subject, Audience: jwt.ClaimStrings{audience},
			IssuedAt: jwt.NewNumericDate(issued), ExpiresAt: jwt.NewNumericDate(expires.Real),
		},
		SimulatedExpiry: expires.Simulated.UTC(),
	}).SignedString(key)
}

// ReadToken returns the digest of a token's identity: a JWS's iss and sub, or else a platform's whole value.
// With no keys, no signature is checked.
func ReadToken(kind scenarios.SSOKind, value string, keys []crypto.PublicKey, now Moment) (identity [sha256.Size]byte, err error) {
	if len(value) > longestHeader {
		return identity, fmt.Errorf("it is over the limit of %d KiB", longestHeader>>10)
	}
	var said claims
	token, _, notJWS := jwt.NewParser().ParseUnverified(value, &said)
	switch {
	case notJWS != nil && (kind == scenarios.SSOServiceToken || len(keys) > 0):
		return identity, fmt.Errorf("it is not a JWS: %.200s", notJWS.Error())
	case notJWS != nil:
		return sha256.Sum256([]byte("value " + value)), nil //nolint:nilerr // a platform's token need not be a JWS
	case kind == scenarios.SSOServiceToken && token.Method != jwt.SigningMethodRS256:
		return identity, fmt.Errorf("its alg is %s, not RS256", token.Method.Alg())
	case kind == scenarios.SSOServiceToken && !said.complete():
		return identity, errors.New("it needs the claims iss, sub, iat and exp")
	case kind == scenarios.SSOServiceToken && len(said.Audience) > 0 && !slices.Contains(said.Audience, audience):
		return identity, fmt.Errorf("its aud is %.100q, not %s", said.Audience[0], audience)
	case said.NotBefore != nil && now.Real.Before(said.NotBefore.Time):
		return identity, errors.New("it is not valid yet")
	case said.ExpiresAt != nil && now.reached(Moment{said.ExpiresAt.Time, said.SimulatedExpiry}):
		return identity, errors.New("it has expired")
	case len(keys) > 0 && !signedByOneOf(value, keys):
		return identity, errors.New("no key in broker.sso_keys made its signature")
	case said.Subject == "":
		return sha256.Sum256([]byte("value " + value)), nil
	}
	return sha256.Sum256([]byte("claims " + strconv.Quote(said.Issuer) + said.Subject)), nil
}

func (c *claims) complete() bool {
	return c.Issuer != "" && c.Subject != "" && c.IssuedAt != nil && c.ExpiresAt != nil
}

// signedByOneOf needs no list of algorithms: the library refuses a public key for none and for HMAC.
func signedByOneOf(value string, keys []crypto.PublicKey) bool {
	var set jwt.VerificationKeySet
	for _, key := range keys {
		set.Keys = append(set.Keys, key)
	}
	_, err := jwt.Parse(value, func(*jwt.Token) (any, error) { return set, nil }, jwt.WithoutClaimsValidation())
	return err == nil
}
