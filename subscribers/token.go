package subscribers

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strings"
)

// tokenKey returns the form in which tokens are compared: without the white space, padding and choice
// of alphabet that base64 libraries vary.
func tokenKey(token string) string {
	key := strings.Map(func(r rune) rune {
		switch r {
		case ' ', '\t', '\r', '\n':
			return -1
		case '-':
			return '+'
		case '_':
			return '/'
		}
		return r
	}, token)
	return cmp.Or(strings.TrimRight(key, "="), key)
}

// tokenKeys returns the distinct keys of a subscriber's listed tokens. A blank token names nobody.
func tokenKeys(s *Subscriber) []string {
	var keys []string
	for _, token := range s.Tokens {
		if key := tokenKey(token); key != "" {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// idOfToken is the reverse of [ID.Token], for a token's key.
func idOfToken(key string) (ID, bool) {
	var space [96]byte
	id, err := base64.RawStdEncoding.AppendDecode(space[:0], []byte(key))
	return ID(id), err == nil
}
