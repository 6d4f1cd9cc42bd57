package subscribers

import (
	"cmp"
	"strings"
)

// key is one way to find a stored subscriber. Only a network can be the key of several.
type key struct {
	kind     keyKind
	text     string
	position int
}

type keyKind uint8

const (
	byID keyKind = iota
	byUsername
	byToken
	byNetwork
)

func (k key) before(other key) bool {
	if k.kind != other.kind {
		return k.kind < other.kind
	}
	return cmp.Or(strings.Compare(k.text, other.text), cmp.Compare(k.position, other.position)) < 0
}

func keysOf(s *Subscriber, position int) []key {
	keys := []key{{byID, fold(s.ID), position}, {byUsername, fold(s.Username), position}}
	for _, token := range s.Tokens {
		// A blank token names nobody.
		if token = tokenKey(token); token != "" {
			keys = append(keys, key{byToken, token, position})
		}
	}
	for _, network := range s.HomeNetworks {
		keys = append(keys, key{byNetwork, network.Masked().String(), position})
	}
	return keys
}

// fold returns the form in which ids and usernames are compared.
func fold[T ~string](name T) string {
	return strings.ToLower(string(name))
}

// tokenKey returns the form in which tokens are compared: without the white space, padding and choice
// of alphabet that base64 libraries vary.
func tokenKey(token string) string {
	token = strings.Map(func(r rune) rune {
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
	return cmp.Or(strings.TrimRight(token, "="), token)
}
