package xacml

import (
	"bytes"
	"mime"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/html/charset"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

const byteOrderMark = "\uFEFF"

// DecodeText returns a body as UTF-8 without a byte order mark. Editors and HTTP libraries change a document's
// encoding and leave its label, so the charset and the XML declaration count only for bytes that are neither
// UTF-8 nor UTF-16. The declaration is returned as it came. The error is a [*markup.SyntaxError].
func DecodeText(body []byte, contentType string) ([]byte, error) {
	decode := text.Decode
	if !utf8.Valid(body) && bytes.IndexByte(body, 0) < 0 {
		if label := legacyLabel(string(body), contentType); label != "" {
			// Python writes latin-1, which the registry spells latin1.
			named, _ := charset.Lookup(strings.Replace(label, "latin-", "latin", 1))
			if named == nil {
				return nil, &markup.SyntaxError{Line: 1, Cause: "the encoding " + quote(label) + " is not known; send UTF-8"}
			}
			decode = named.NewDecoder().Bytes
		}
	}
	decoded, err := decode(body)
	if err != nil {
		return nil, &markup.SyntaxError{Line: 1, Cause: err.Error()}
	}
	return decoded, nil
}

// legacyLabel returns the encoding other than Unicode that the Content-Type or the XML declaration names, if any.
func legacyLabel(doc, contentType string) string {
	// A Content-Type that cannot be parsed names no charset, which is all that matters here.
	_, parameters, _ := mime.ParseMediaType(contentType)
	_, declared, _ := strings.Cut(markup.Declaration(doc), "encoding")
	declared, _, _ = strings.Cut(strings.ReplaceAll(strings.TrimLeft(declared, "=\"' \t\r\n"), "'", `"`), `"`)
	for _, label := range [...]string{parameters["charset"], declared} {
		if label != "" && !hasAnyPrefix(label, "utf") {
			return strings.ToLower(label)
		}
	}
	return ""
}
