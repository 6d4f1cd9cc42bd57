// Package secret masks credentials in text that is about to leave the process: by the control API, the journal,
// the log or a report.
package secret

import (
	"net/url"
	"regexp"
	"strings"
)

// Mask stands in place of a secret.
const Mask = "[hidden]"

// OwnTokenPrefix begins the tokens that the simulated MVPD makes up.
const OwnTokenPrefix = "MVPDSIM"

// ownToken also matches the simulated broker's JWTs, whose claims begin with {"iss":"mvpdsim.
var ownToken = regexp.MustCompile(OwnTokenPrefix + `[A-Z2-7]+|[\w-]+\.eyJpc3MiOiJtdnBkc2lt[\w.-]+`)

// OwnTokens masks the simulator's own tokens too, in text that is to be handed on.
func OwnTokens(text string) string { return ownToken.ReplaceAllLiteralString(text, Mask) }

// mask leaves the simulator's own tokens, which guard nothing and which tests look for.
func mask(value string) string {
	if value != "" && ownToken.FindString(value) == value {
		return value
	}
	return Mask
}

// URL masks a URL's user, password and query, any of which may be a credential.
// It works on the text, since a URL that cannot be parsed is the one that an error quotes.
func URL(address string) string {
	scheme, rest := "", address
	if name, after, found := strings.Cut(address, "://"); found {
		scheme, rest = name+"://", after
	}
	// In a broken URL, the password may hold any of the marks that end a host.
	authority := rest
	if parsed, err := url.Parse(address); err == nil && parsed.Host != "" {
		authority = rest[:strings.IndexAny(rest+"/", "/?#")]
	}
	if at := strings.LastIndex(authority, "@"); at >= 0 {
		scheme, rest = scheme+Mask+"@", rest[at+1:]
	}
	if query := strings.Index(rest, "?"); query >= 0 {
		rest = rest[:query+1] + Mask
	}
	return scheme + rest
}

var urlInText = regexp.MustCompile(`(?i)\bhttps?://[^\s"'<>]+`)

// Text masks every URL in a sentence, such as an error of an HTTP client, as [URL] does.
func Text(sentence string) string {
	if !strings.Contains(sentence, "://") {
		return sentence
	}
	return urlInText.ReplaceAllStringFunc(sentence, URL)
}
