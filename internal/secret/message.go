package secret

import (
	"slices"
	"strings"
)

// harmlessHeaders are those whose values are shown. One that ends in a dash stands for all that begin so.
var harmlessHeaders = strings.Fields(`
	accept accept- access-control- allow cache-control connection content- date expect expires forwarded host origin pragma
	retry-after sec-fetch- server soapaction transfer-encoding user-agent vary www-authenticate
	x-content-type-options x-forwarded-for x-forwarded-host x-forwarded-port x-forwarded-prefix x-forwarded-proto x-frame-options
	ap-device-identifier ap-partner-framework-status ap-temppass-identity x-device-info mvpdsim-`)

// Header returns a header's value if the header is known to be harmless, and otherwise masks it.
func Header(name, value string) string {
	name = strings.ToLower(name)
	if slices.ContainsFunc(harmlessHeaders, func(harmless string) bool {
		return name == harmless || strings.HasSuffix(harmless, "-") && strings.HasPrefix(name, harmless)
	}) {
		return value
	}
	scheme, credentials, _ := strings.Cut(value, " ")
	switch {
	case name == "location" || name == "referer":
		page, query, found := strings.Cut(value, "?")
		if !found {
			return URL(page)
		}
		return URL(page) + "?" + form(query)
	case name == "authorization" && (strings.EqualFold(scheme, "Bearer") || strings.EqualFold(scheme, "Basic")):
		return scheme + " " + mask(credentials)
	case name == "cookie" || name == "set-cookie":
		return cookies(value)
	}
	return Mask
}

// cookies keeps the simulator's own, and masks all others.
func cookies(header string) string {
	all := strings.Split(header, "; ")
	for i, cookie := range all {
		if _, value, _ := strings.Cut(cookie, "="); mask(value) == Mask {
			all[i] = Mask
		}
	}
	return strings.Join(slices.Compact(all), "; ")
}

// Message masks an HTTP request or response that is written out as text: its headers as [Header] does, and its
// query and body as [Body] does.
func Message(message string) string {
	newline := "\n"
	if first, _, _ := strings.Cut(message, "\n"); strings.HasSuffix(first, "\r") {
		newline = "\r\n"
	}
	head, body, hasBody := strings.Cut(message, newline+newline)
	lines := strings.Split(head, newline)
	words := strings.Split(lines[0], " ")
	for i, word := range words {
		if path, query, found := strings.Cut(word, "?"); found {
			words[i] = path + "?" + form(query)
		}
	}
	lines[0] = strings.Join(words, " ")
	for i := 1; i < len(lines); i++ {
		if name, value, found := strings.Cut(lines[i], ": "); found {
			lines[i] = name + ": " + Header(name, value)
		}
	}
	if head = strings.Join(lines, newline); !hasBody {
		return head
	}
	if strings.Contains(strings.ToLower(head), "content-type: multipart/") {
		return head + newline + newline + Mask
	}
	return head + newline + newline + Body(body)
}
