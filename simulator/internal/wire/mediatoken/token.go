// Package mediatoken issues and checks the short-lived token that comes with a broker's permit.
//
// A serialized token is the base64 of
//
//	<signatureInfo>SIGNATURE<signatureInfo><shortAuthorizationToken>…</shortAuthorizationToken>
//
// What Adobe signs is not published. Our choice is SHA256withRSA over the bytes of the
// shortAuthorizationToken element, with issueTime in milliseconds since 1970.
package mediatoken

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"strings"
	"time"
	"unicode"
)

// Lifetime is how long a broker's media token is valid by default.
const Lifetime = 7 * time.Minute

// Status is what a verifier says of a token.
type Status string

// The statuses, in the order in which a token is checked.
const (
	InvalidFormat    Status = "INVALID_TOKEN_FORMAT"
	InvalidSignature Status = "INVALID_SIGNATURE"
	Expired          Status = "TOKEN_EXPIRED"
	InvalidResource  Status = "INVALID_RESOURCE_ID"
	Valid            Status = "VALID_TOKEN"
)

// signatureTag stands on both sides of the signature: in the published format the second has no slash.
const signatureTag = "<signatureInfo>"

// Token is what a media token says. Its times travel in whole milliseconds.
type Token struct {
	SessionGUID string
	RequestorID string
	// ResourceID is a plain id or an MRSS document, exactly as the app sent it.
	ResourceID string
	MVPD       string
	ProxyMVPD  string
	IssueTime  time.Time
	TTL        time.Duration
	// Nonce is our addition. It tells apart two tokens of one viewer, resource and millisecond.
	Nonce string
	// BadSignature asks Issue for a signature that does not hold.
	BadSignature bool
}

type claims struct {
	XMLName     xml.Name `xml:"shortAuthorizationToken"`
	SessionGUID string   `xml:"sessionGUID"`
	RequestorID string   `xml:"requestorID"`
	ResourceID  string   `xml:"resourceID"`
	TTL         int64    `xml:"ttl"`
	IssueTime   int64    `xml:"issueTime"`
	MVPD        string   `xml:"mvpdId"`
	ProxyMVPD   string   `xml:"proxyMvpdId"`
	Nonce       string   `xml:"nonce,omitempty"`
}

// Issue serializes t, and signs it unless key is nil. Its texts must have only characters that XML allows.
func Issue(key *rsa.PrivateKey, t Token) (string, error) {
	// Line breaks and quotes are escaped too, so a decoded token is one line that a shell can quote.
	body, err := xml.Marshal(claims{
		SessionGUID: t.SessionGUID, RequestorID: t.RequestorID, ResourceID: t.ResourceID, MVPD: t.MVPD, ProxyMVPD: t.ProxyMVPD,
		TTL: t.TTL.Milliseconds(), IssueTime: t.IssueTime.UnixMilli(), Nonce: t.Nonce,
	})
	if err != nil {
		return "", fmt.Errorf("writing a media token: %w", err)
	}
	var signature []byte
	if key != nil {
		digest := sha256.Sum256(body)
		if signature, err = rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest[:]); err != nil {
			return "", fmt.Errorf("signing a media token: %w", err)
		}
		if t.BadSignature {
			signature[len(signature)-1] ^= 1
		}
	}
	text := signatureTag + base64.StdEncoding.EncodeToString(signature) + signatureTag + string(body)
	return base64.StdEncoding.EncodeToString([]byte(text)), nil
}

// Verify checks a token's format, signature, lifetime and, unless resource is empty, its resource, in
// that order. It returns the Token whenever the signature holds. It takes the decoded token too. White space,
// surrounding quotes and lost padding do not matter, so one token has many spellings: tell a second use by the Token.
func Verify(serialized string, key *rsa.PublicKey, resource string, now time.Time) (Token, Status) {
	signature, body, c, ok := read(serialized)
	if !ok {
		return Token{}, InvalidFormat
	}
	digest := sha256.Sum256(body)
	if rsa.VerifyPKCS1v15(key, crypto.SHA256, digest[:], signature) != nil {
		return Token{}, InvalidSignature
	}
	t := Token{
		SessionGUID: c.SessionGUID, RequestorID: c.RequestorID, ResourceID: c.ResourceID, MVPD: c.MVPD, ProxyMVPD: c.ProxyMVPD,
		IssueTime: time.UnixMilli(c.IssueTime).UTC(), TTL: time.Duration(c.TTL) * time.Millisecond, Nonce: c.Nonce,
	}
	switch {
	case !now.Before(t.IssueTime.Add(t.TTL)):
		return t, Expired
	case resource != "" && resource != t.ResourceID:
		return t, InvalidResource
	}
	return t, Valid
}

// NonceOf gives the nonce that a token claims, or nothing for a text that is no token.
func NonceOf(serialized string) string {
	_, _, c, _ := read(serialized)
	return c.Nonce
}

// AsIssued gives a token in the spelling in which it was issued, from any that [Verify] reads.
func AsIssued(serialized string) string {
	text, err := decode(serialized)
	if err != nil {
		return serialized
	}
	return base64.StdEncoding.EncodeToString(text)
}

// read takes a token apart, and checks nothing but its format.
func read(serialized string) (signature, body []byte, c claims, ok bool) {
	text, err := decode(serialized)
	text, opened := bytes.CutPrefix(text, []byte(signatureTag))
	encoded, body, closed := bytes.Cut(text, []byte(signatureTag))
	if err != nil || !opened || !closed || xml.Unmarshal(body, &c) != nil {
		return nil, nil, claims{}, false
	}
	signature, err = base64.StdEncoding.AppendDecode(nil, encoded)
	return signature, body, c, err == nil
}

// decode leaves a token that an app has decoded already as it is: base64 has no '<'.
func decode(serialized string) ([]byte, error) {
	blank := func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' }
	text := strings.TrimFunc(serialized, func(r rune) bool { return blank(r) || r == '"' || r == '\'' })
	if strings.HasPrefix(text, "<") {
		return []byte(text), nil
	}
	return base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.Join(strings.FieldsFunc(text, blank), ""), "="))
}
