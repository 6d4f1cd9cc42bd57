package broker

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The longest texts that a client can make the broker store.
const (
	longestName     = 128
	longestDevice   = 1024
	longestURL      = 4096
	longestResource = 32 << 10
)

// CheckServiceProvider says why a name cannot be a service provider's.
func CheckServiceProvider(name string) error {
	unfit := func(r rune) bool { return !unicode.IsPrint(r) || r == ' ' || r == '/' }
	if name == "" || len(name) > longestName || !utf8.ValidString(name) || strings.ContainsFunc(name, unfit) {
		return fmt.Errorf("a service provider's id is 1 to %d bytes of text with no space or slash, not %.140q", longestName, name)
	}
	return nil
}

// checkRedirect allows any scheme that runs no script, since apps return to schemes of their own.
func checkRedirect(text string) error {
	if len(text) > longestURL {
		return fmt.Errorf("the limit is %d bytes", longestURL)
	}
	parsed, err := url.Parse(text)
	if err != nil || parsed.Scheme == "" {
		return fmt.Errorf("%.200q is not an absolute URL, such as https://app.example.com/done", text)
	}
	if slices.Contains([]string{"javascript", "data", "vbscript"}, parsed.Scheme) {
		return errors.New("a browser cannot be sent to the scheme " + parsed.Scheme)
	}
	return nil
}

// clip returns a copy of at most the first bytes of a text.
func clip(text string, bytes int) string {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), bytes)], ""))
}

// digest returns the SHA-256 of a text, in hexadecimal.
func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}
