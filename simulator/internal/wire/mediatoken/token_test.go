package mediatoken_test

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

const mrss = "<rss version=\"2.0\">\r\n\t<channel><title><![CDATA[Télé & 'Co' 📺]]></title><signatureInfo></channel></rss> "

func issue(t testing.TB) (*rsa.PrivateKey, mediatoken.Token, string) {
	t.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		t.Fatal(err)
	}
	token := mediatoken.Token{
		SessionGUID: "guid", RequestorID: "app", ResourceID: mrss, MVPD: "Small", ProxyMVPD: "Proxy",
		IssueTime: time.UnixMilli(1_700_000_000_123).UTC(), TTL: mediatoken.Lifetime,
	}
	serialized, err := mediatoken.Issue(key, token)
	if err != nil {
		t.Fatal(err)
	}
	return key, token, serialized
}

func decode(t testing.TB, serialized string) string {
	t.Helper()
	text, err := base64.StdEncoding.DecodeString(serialized)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestWireFormat(t *testing.T) {
	_, _, serialized := issue(t)
	want := regexp.MustCompile(`^<signatureInfo>[A-Za-z0-9+/]{342}==<signatureInfo><shortAuthorizationToken>` +
		`<sessionGUID>guid</sessionGUID><requestorID>app</requestorID><resourceID>&lt;rss[^<]+</resourceID><ttl>420000</ttl>` +
		`<issueTime>1700000000123</issueTime><mvpdId>Small</mvpdId><proxyMvpdId>Proxy</proxyMvpdId></shortAuthorizationToken>$`)
	if text := decode(t, serialized); !want.MatchString(text) {
		t.Errorf("got %s", text)
	}
}

func TestVerify(t *testing.T) {
	key, token, serialized := issue(t)
	_, _, foreign := issue(t)
	edit := func(old, replacement string) string {
		return base64.StdEncoding.EncodeToString([]byte(strings.Replace(decode(t, serialized), old, replacement, 1)))
	}
	wrapped := regexp.MustCompile(".{64}").ReplaceAllString(serialized, "$0\r\n  ")
	for name, c := range map[string]struct {
		serialized, resource string
		age                  time.Duration
		want                 mediatoken.Status
	}{
		"its resource":     {serialized, mrss, 0, "VALID_TOKEN"},
		"last moment":      {serialized, "", mediatoken.Lifetime - time.Millisecond, "VALID_TOKEN"},
		"pasted":           {"\ufeff \"" + wrapped + "\"\n", mrss, 0, "VALID_TOKEN"},
		"no padding":       {strings.TrimRight(serialized, "="), "", 0, "VALID_TOKEN"},
		"decoded":          {decode(t, serialized), mrss, 0, "VALID_TOKEN"},
		"decoded, pasted":  {"'" + decode(t, serialized) + "'\r\n", mrss, 0, "VALID_TOKEN"},
		"decoded, changed": {decode(t, edit("420000", "920000")), "", 0, "INVALID_SIGNATURE"},
		"expired":          {serialized, "other", mediatoken.Lifetime, "TOKEN_EXPIRED"},
		"other resource":   {serialized, "other", 0, "INVALID_RESOURCE_ID"},
		"other key":        {foreign, "", 0, "INVALID_SIGNATURE"},
		"longer life":      {edit("420000", "920000"), "", 0, "INVALID_SIGNATURE"},
		"text added":       {edit("</shortAuthorizationToken>", "</shortAuthorizationToken>x"), "", 0, "INVALID_SIGNATURE"},
		"empty":            {"", "", 0, "INVALID_TOKEN_FORMAT"},
		"not base64":       {"<token>", "", 0, "INVALID_TOKEN_FORMAT"},
		"cut short":        {serialized[:len(serialized)-40], "", 0, "INVALID_TOKEN_FORMAT"},
		"ttl is no number": {edit("420000", "soon"), "", 0, "INVALID_TOKEN_FORMAT"},
	} {
		got, status := mediatoken.Verify(c.serialized, &key.PublicKey, c.resource, token.IssueTime.Add(c.age))
		want := token
		if c.want == mediatoken.InvalidFormat || c.want == mediatoken.InvalidSignature {
			want = mediatoken.Token{}
		}
		if status != c.want || got != want {
			t.Errorf("%s: got %s and %+v, want %s", name, status, got, c.want)
		}
	}
}

func FuzzVerify(f *testing.F) {
	key, token, serialized := issue(f)
	f.Add(serialized)
	f.Add(decode(f, serialized))
	f.Add(mrss)
	f.Fuzz(func(t *testing.T, text string) {
		for _, input := range []string{text, base64.StdEncoding.EncodeToString([]byte(text))} {
			got, status := mediatoken.Verify(input, &key.PublicKey, "", token.IssueTime)
			if status != mediatoken.InvalidFormat && status != mediatoken.InvalidSignature && got != token {
				t.Errorf("%s for %+v, which was never issued", status, got)
			}
		}
	})
}
