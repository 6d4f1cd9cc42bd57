package xacml

import (
	"bytes"
	"mime"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

const byteOrderMark = "\uFEFF"

// DecodeText returns a body as UTF-8 without a byte order mark, and does not copy one that already is.
// Editors and HTTP libraries change a document's encoding and leave its label, so the bytes are believed
// first: the charset and the XML declaration only choose among legacy encodings, and with neither it is
// Windows-1252. The declaration is returned as it came. The error is a [*SyntaxError].
func DecodeText(body []byte, contentType string) ([]byte, error) {
	source := text.WideEncoding(body)
	if source == nil {
		unmarked, marked := bytes.CutPrefix(body, []byte(byteOrderMark))
		if utf8.Valid(unmarked) {
			return unmarked, nil
		}
		if marked {
			return nil, invalidUTF8(unmarked)
		}
		var err error
		if source, err = legacyEncoding(unmarked, contentType); err != nil {
			return nil, err
		}
	} else if last := len(body) - 1; last%2 == 0 && isSpace(body[last]) {
		// A shell appends its newline as one byte.
		body = body[:last]
	}
	decoded, err := source.NewDecoder().Bytes(body)
	if err != nil {
		return nil, &SyntaxError{Line: 1, Cause: "the text cannot be decoded: " + err.Error()}
	}
	return bytes.TrimPrefix(decoded, []byte(byteOrderMark)), nil
}

// legacyEncoding chooses the encoding of a body that is not valid UTF-8.
func legacyEncoding(body []byte, contentType string) (encoding.Encoding, error) {
	// A Content-Type that cannot be parsed names no charset, which is all that matters here.
	_, parameters, _ := mime.ParseMediaType(contentType)
	claimsUnicode := false
	for _, label := range [...]string{parameters["charset"], declaredEncoding(string(body))} {
		switch lower := strings.ToLower(label); {
		case lower == "":
		case strings.HasPrefix(lower, "utf"):
			claimsUnicode = true
		case lower == "latin-1":
			return charmap.Windows1252, nil
		default:
			named, err := htmlindex.Get(lower)
			if err != nil || named == encoding.Replacement {
				return nil, &SyntaxError{Line: 1, Cause: "the encoding " + quote(label) + " is not known; send UTF-8"}
			}
			return named, nil
		}
	}
	// Text that is mostly UTF-8, and says so, is damaged rather than mislabelled.
	if claimsUnicode && isMostlyUTF8(body) {
		return nil, invalidUTF8(body)
	}
	return charmap.Windows1252, nil
}

// isMostlyUTF8 counts, since two neighbours in Windows-1252 can make a UTF-8 character by chance.
func isMostlyUTF8(body []byte) bool {
	balance := 0
	for _, r := range string(body) {
		if r == utf8.RuneError {
			balance--
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	return balance >= 0
}

func declaredEncoding(doc string) string {
	_, rest, _ := strings.Cut(doc[:afterDeclaration(doc)], "encoding")
	rest = strings.TrimLeft(rest, "= \t\r\n")
	if rest == "" {
		return ""
	}
	label, _, _ := strings.Cut(rest[1:], rest[:1])
	return label
}

func invalidUTF8(text []byte) error {
	number := 1
	for line := range bytes.Lines(text) {
		if !utf8.Valid(line) {
			break
		}
		number++
	}
	return &SyntaxError{Line: number, Cause: "the text is marked as UTF-8, and has bytes that are not"}
}
