package broker

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The longest texts that a client can make the broker store. Each is checked where it enters.
const (
	LongestName     = 128
	LongestDevice   = 1024
	LongestClientID = 1024
	LongestResource = 32 << 10
	longestURL      = 4096
)

// CheckServiceProvider says why a name cannot be a service provider's.
func CheckServiceProvider(name string) error {
	unfit := func(r rune) bool { return !unicode.IsPrint(r) || r == ' ' || r == '/' }
	if name == "" || len(name) > LongestName || !utf8.ValidString(name) || strings.ContainsFunc(name, unfit) {
		return fmt.Errorf("a service provider's id is 1 to %d bytes of text with no space or slash, not %.140q", LongestName, name)
	}
	return nil
}

// CheckRedirect allows any scheme that runs no script, since apps return to schemes of their own.
func CheckRedirect(text string) error {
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

// Clip returns a copy of at most the first bytes of a text.
func Clip(text string, longest int) string {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), longest)], ""))
}

// TextOf gives a JSON string's text, nothing for null, and any other value as it was written.
func TextOf(raw json.RawMessage) string {
	if !bytes.ContainsRune(raw, '\\') && string(raw) != "null" {
		return string(bytes.Trim(raw, `"`))
	}
	var text string
	if json.Unmarshal(raw, &text) != nil {
		return string(raw)
	}
	return text
}

// digest returns the SHA-256 of a text, in hexadecimal.
func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}

// NewUUID returns a random UUID.
func NewUUID() string {
	var u [16]byte
	rand.Read(u[:])
	return formatUUID(u)
}

func formatUUID(u [16]byte) string {
	u[6], u[8] = u[6]&0x0f|0x40, u[8]&0x3f|0x80
	digits := hex.EncodeToString(u[:])
	return digits[:8] + "-" + digits[8:12] + "-" + digits[12:16] + "-" + digits[16:20] + "-" + digits[20:]
}
