package signin

import (
	"net/url"
	"testing"
)

// FuzzParameters holds that the form carries the parameters on unchanged, and never a password.
func FuzzParameters(f *testing.F) {
	f.Add("SAMLRequest=a%2Bb&RelayState=c+d", "username=alice&pass%77ord=x")
	f.Add("client_id=c&request=jwt&Password=x", "")
	f.Add("", "request=a%3D1%26password%3Dx&subscriber=bob")
	f.Fuzz(func(t *testing.T, query, body string) {
		first, err := readParameters(query, body, "")
		if err != nil {
			return
		}
		if first.Has("password") {
			t.Errorf("%q has a password", first.Raw)
		}
		again, err := readParameters(withoutEntered(query), url.Values{carrier: {first.Raw}, "password": {"x"}}.Encode(), "")
		if err != nil || again.Raw != first.Raw || again.entered.Get("password") != "x" {
			t.Errorf("%q came back as %q, %v", first.Raw, again.Raw, err)
		}
	})
}
