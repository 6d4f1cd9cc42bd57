package journal

import (
	"bytes"
	"net/url"
	"regexp"
	"strings"
	"sync"
)

// hidden stands in the journal for a password or a client secret.
const hidden = "[hidden]"

func hideInHeader(name, value string) string {
	switch name {
	case "Authorization", "Proxy-Authorization":
		if scheme := "Basic"; len(value) > len(scheme) && strings.EqualFold(value[:len(scheme)], scheme) {
			return value[:len(scheme)] + " " + hidden
		}
	case "Referer", "Location":
		if page, query, ok := strings.Cut(value, "?"); ok {
			return page + "?" + hideInForm(query)
		}
	}
	if strings.HasSuffix(name, "Password") || strings.HasSuffix(name, "Secret") {
		return hidden
	}
	return value
}

var (
	jsonSecret = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)("(?:password|client_secret)"\s*:\s*)(?:"(?:[^"\\]|\\.)*"?|[^,}\s]+)`)
	})
	// markupSecret finds the content of WS-Security's Password element, and the value of a form's password field.
	markupSecret = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?is)(<(?:[\w.-]+:)?password(?:\s[^<>]*[^/<>]|\s)?>)(?:<!\[CDATA\[.*?\]\]>|[^<])+|(name="password"[^<>]*\svalue=")[^"]+`)
	})
)

// hideInBody goes by what the body looks like, since a careless client labels it wrongly.
func hideInBody(body []byte, contentType string) []byte {
	if multipart := "multipart/"; len(contentType) > len(multipart) && strings.EqualFold(contentType[:len(multipart)], multipart) {
		return []byte(hidden)
	}
	// Nearly every body is XACML, which must not pay for a copy. A search that starts at a rare letter is the quickest.
	if bytes.HasPrefix(body, []byte("<")) && !bytes.Contains(body, []byte("word")) && !bytes.Contains(body, []byte("WORD")) &&
		!strings.Contains(contentType, "urlencoded") {
		return body
	}
	// Nor must the broker's JSON. Only a form's escapes could spell a secret's name in another way.
	if bytes.IndexByte(body, '%') < 0 && !containsFold(body, "word") && !containsFold(body, "cret") {
		return body
	}
	// The form comes first: a password in it may look like the start of JSON or markup.
	body = []byte(hideInForm(string(body)))
	if lower := bytes.ToLower(body); bytes.Contains(lower, []byte("password")) || bytes.Contains(lower, []byte("client_secret")) {
		body = jsonSecret().ReplaceAll(body, []byte(`$1"`+hidden+`"`))
		body = markupSecret().ReplaceAll(body, []byte(`$1$2`+hidden))
	}
	return body
}

// containsFold looks for lower-case ASCII letters in any letter case, and copies nothing.
func containsFold(text []byte, letters string) bool {
	const lowerCase = 'a' - 'A'
	for i := 0; i+len(letters) <= len(text); i++ {
		if text[i]|lowerCase == letters[0] && bytes.EqualFold(text[i:i+len(letters)], []byte(letters)) {
			return true
		}
	}
	return false
}

func hideInForm(form string) string {
	var shown strings.Builder
	shown.Grow(len(form))
	for field := range strings.SplitAfterSeq(form, "&") {
		key, _, _ := strings.Cut(field, "=")
		if name, _ := url.QueryUnescape(key); !strings.EqualFold(name, "password") && !strings.EqualFold(name, "client_secret") {
			shown.WriteString(field)
			continue
		}
		shown.WriteString(key + "=" + hidden)
		if strings.HasSuffix(field, "&") {
			shown.WriteByte('&')
		}
	}
	return shown.String()
}
