package exchange

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
)

func requestWith(headers string) *http.Request {
	r := httptest.NewRequest(http.MethodGet, "http://sim:8080/", nil)
	for line := range strings.SplitSeq(headers, "\n") {
		name, value, _ := strings.Cut(line, ": ")
		r.Header.Add(name, value)
	}
	return r
}

func TestURLsKeepAProxysPrefixAndPort(t *testing.T) {
	for _, c := range []struct{ public, headers, want string }{
		{"", "", "http://sim:8080"},
		{"", "X-Forwarded-Host: tv.example.com\nX-Forwarded-Port: 8443\nX-Forwarded-Proto: https", "https://tv.example.com:8443"},
		{"", "X-Forwarded-Host: tv.example.com\nX-Forwarded-Port: 443\nX-Forwarded-Proto: https", "https://tv.example.com"},
		{"", "X-Forwarded-Host: tv.example.com:9000\nX-Forwarded-Port: 80", "http://tv.example.com:9000"},
		{"", "X-Forwarded-Host: [2001:db8::1]\nX-Forwarded-Port: 81, 82", "http://[2001:db8::1]:81"},
		{"", "X-Forwarded-Port: 9000", "http://sim:9000"},
		{"", "X-Forwarded-Port: 99999", "http://sim:8080"},
		{"", `Forwarded: for=192.0.2.4;Proto=https; host="tv.example.com:8443", host=inner`, "https://tv.example.com:8443"},
		{"", "X-Forwarded-Prefix: /tve/", "http://sim:8080/tve"},
		{"", "X-Forwarded-Prefix: /", "http://sim:8080"},
		{"", "X-Forwarded-Prefix: /outer, inner", "http://sim:8080/outer/inner"},
		{"", `X-Forwarded-Prefix: //a%20b/"><x?y`, "http://sim:8080/a%20b/%22%3E%3Cx%3Fy"},
		{"https://tv.example.com:8443/tve", "", "http://sim:8080"},
		{"https://tv.example.com:8443/tve", "X-Forwarded-Host: tv.example.com:8443", "https://tv.example.com:8443/tve"},
		{"https://tv.example.com:8443/tve", "X-Forwarded-Host: tv.example.com", "https://tv.example.com:8443/tve"},
	} {
		if got := (Site{PublicURL: c.public, Sandbox: "box"}).URL(requestWith(c.headers)); got != c.want+"/sandbox/box" {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func FuzzProxyHeaders(f *testing.F) {
	f.Add(`for="[2001:db8::1]:80";host=tv.example.com;proto=https`, "/tve", "8443")
	f.Fuzz(func(t *testing.T, forwarded, prefix, port string) {
		r := requestWith("")
		r.Header = http.Header{"Forwarded": {forwarded}, "X-Forwarded-Prefix": {prefix}, "X-Forwarded-Port": {port}}
		base := Site{}.URL(r)
		parsed, err := url.Parse(base)
		if err != nil || parsed.RawQuery+parsed.Fragment != "" || parsed.User != nil || strings.ContainsAny(base, `"<>`) {
			t.Errorf("got %q (%v)", base, err)
		}
	})
}
