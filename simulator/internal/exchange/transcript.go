package exchange

import (
	"bytes"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/xacml"
)

const (
	longestTranscribed = 64 << 10
	hidden             = "[hidden]"
)

func transcribeRequest(r *http.Request, body []byte) string {
	target := r.URL.EscapedPath()
	if r.URL.RawQuery != "" {
		target += "?" + hideInForm(r.URL.RawQuery)
	}
	if !utf8.Valid(body) {
		if text, err := xacml.DecodeText(body, r.Header.Get("Content-Type")); err == nil {
			body = text
		}
	}
	return transcribe(r.Header, body, r.Method, " ", target, " ", r.Proto, "\r\nHost: ", r.Host, "\r\n")
}

func transcribeResponse(reply *fault.Reply) string {
	return transcribe(reply.Header, reply.Body, "HTTP/1.1 ", strconv.Itoa(reply.Status), " ", http.StatusText(reply.Status), "\r\n")
}

func transcribe(header http.Header, body []byte, start ...string) string {
	if !bytes.HasPrefix(body, []byte("<")) {
		body = hideInBody(body, header.Get("Content-Type"))
	}
	parts := append(make([]string, 0, 64), start...)
	names := make([]string, 0, 16)
	for name := range header {
		names = append(names, name)
	}
	slices.Sort(names)
	for _, name := range names {
		for _, value := range header[name] {
			parts = append(parts, name, ": ", hideInHeader(name, value), "\r\n")
		}
	}
	kept, cut := body, ""
	if len(body) > longestTranscribed {
		kept, cut = body[:longestTranscribed], "\n[and "+strconv.Itoa(len(body)-longestTranscribed)+" more bytes]"
	}
	size := len("\r\n") + len(kept) + len(cut)
	for _, part := range parts {
		size += len(part)
	}
	var text strings.Builder
	text.Grow(size)
	for _, part := range parts {
		text.WriteString(part)
	}
	text.WriteString("\r\n")
	text.Write(kept)
	text.WriteString(cut)
	return text.String()
}

func hideInHeader(name, value string) string {
	switch name {
	case "Authorization", "Proxy-Authorization":
		if scheme, _, _ := strings.Cut(value, " "); strings.EqualFold(scheme, "Basic") {
			return scheme + " " + hidden
		}
	case "Referer", "Location":
		if page, query, ok := strings.Cut(value, "?"); ok {
			return page + "?" + hideInForm(query)
		}
	}
	return value
}

var jsonSecret = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)("(?:password|client_secret)"\s*:\s*)(?:"(?:[^"\\]|\\.)*"?|[^,}\s]+)`)
})

// hideInBody goes by what the body looks like, since a careless client labels it wrongly.
func hideInBody(body []byte, contentType string) []byte {
	switch {
	case strings.HasPrefix(strings.ToLower(contentType), "multipart/"):
		return []byte(hidden)
	case bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")):
		if lower := bytes.ToLower(body); bytes.Contains(lower, []byte("password")) || bytes.Contains(lower, []byte("secret")) {
			return jsonSecret().ReplaceAll(body, []byte(`$1"`+hidden+`"`))
		}
		return body
	}
	return []byte(hideInForm(string(body)))
}

func hideInForm(form string) string {
	var shown strings.Builder
	for field := range strings.SplitAfterSeq(form, "&") {
		key, _, _ := strings.Cut(field, "=")
		if name, _ := url.QueryUnescape(key); !strings.EqualFold(name, "password") && !strings.EqualFold(name, "client_secret") {
			shown.WriteString(field)
			continue
		}
		if shown.WriteString(key + "=" + hidden); strings.HasSuffix(field, "&") {
			shown.WriteByte('&')
		}
	}
	return shown.String()
}
