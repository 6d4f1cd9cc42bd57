package secret

import (
	"cmp"
	"encoding/base64"
	"html"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// shortestKey is the length of the shortest word that is taken for a key. Masking "1" or "json" everywhere would garble a message.
const shortestKey = 6

// Sent lists the credentials that a request to this URL carries, and that its answer may repeat: the password, also as
// Basic credentials, the query, and the values of the query and of the headers that could be keys.
func Sent(address string, header http.Header) (secrets []string) {
	target, err := url.Parse(address)
	if err != nil {
		return nil
	}
	words := slices.Concat(slices.Collect(maps.Values(target.Query()))...)
	for name, values := range header {
		if value := strings.Join(values, " "); Header(name, value) != value {
			words = append(words, strings.Fields(value)...)
		}
	}
	if password, given := target.User.Password(); given {
		secrets = append(secrets, password, target.User.Username()+":"+password)
	} else {
		words = append(words, target.User.Username())
	}
	return append(append(secrets, target.RawQuery), slices.DeleteFunc(words, func(word string) bool { return len(word) < shortestKey })...)
}

// piece is long enough not to stand in a message by chance. Masking each piece hides a secret that was escaped or cut short.
var piece = regexp.MustCompile(`[[:alnum:]]{12}`)

// Values returns a replacer that masks each of the given secrets wherever it stands: as it is, escaped, as base64, or decoded from it.
func Values(secrets ...string) *strings.Replacer {
	var spellings, pairs []string
	for _, value := range slices.DeleteFunc(slices.Clone(secrets), func(value string) bool { return value == "" }) {
		spellings = append(append(spellings, value, url.QueryEscape(value), html.EscapeString(value)), piece.FindAllString(value, -1)...)
		unpadded := strings.TrimRight(value, "=")
		decoded, _ := base64.RawStdEncoding.Strict().DecodeString(unpadded) // a secret need not be base64
		for _, other := range []string{unpadded, string(decoded), base64.RawStdEncoding.EncodeToString([]byte(value))} {
			if len(other) >= shortestKey {
				spellings = append(spellings, other)
			}
		}
	}
	// The first match wins, and one secret may begin with another.
	slices.SortFunc(spellings, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	for _, spelling := range spellings {
		pairs = append(pairs, spelling, Mask)
	}
	return strings.NewReplacer(pairs...)
}
