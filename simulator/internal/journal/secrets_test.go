package journal

import (
	"encoding/json"
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestHideInBody(t *testing.T) {
	for body, want := range map[string]string{
		`username=alice&password=s3cret&next=1`:                      `username=alice&password=[hidden]&next=1`,
		`p%61ssword=s3cret`:                                          `p%61ssword=[hidden]`,
		`grant_type=password&CLIENT_SECRET=s3cret`:                   `grant_type=password&CLIENT_SECRET=[hidden]`,
		`{"password" : "s3\"cret", "a": 1}`:                          `{"password" : "[hidden]", "a": 1}`,
		`[{"client_secret":12345}]`:                                  `[{"client_secret":"[hidden]"}]`,
		`{"password":"cut short`:                                     `{"password":"[hidden]"`,
		`<a><wsse:Password Type="x#y">s3cret</wsse:Password></a>`:    `<a><wsse:Password Type="x#y">[hidden]</wsse:Password></a>`,
		`<password><![CDATA[s3<cret]]></password>`:                   `<password>[hidden]</password>`,
		`<input name="password" type="hidden" value="s3cret">`:       `<input name="password" type="hidden" value="[hidden]">`,
		`<a><Password a="b"/>text<PasswordHint>x</PasswordHint></a>`: `<a><Password a="b"/>text<PasswordHint>x</PasswordHint></a>`,
		`<Request>a &amp; b</Request>`:                               `<Request>a &amp; b</Request>`,
	} {
		if got := string(hideInBody([]byte(body), "")); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

// FuzzNoPasswordIsTranscribed sends a password in every way that a client spells one, among other fields.
func FuzzNoPasswordIsTranscribed(f *testing.F) {
	f.Add("plain", "alice")
	f.Add(`a&b="c"\<d> e`, `"password":`)
	f.Add("é\n%", "<x&password")
	f.Fuzz(func(t *testing.T, core, other string) {
		const mark = "Zq9Xj"
		if strings.Contains(other, mark) || !utf8.ValidString(core+other) {
			return
		}
		password := mark + core + mark
		form := "other=" + url.QueryEscape(other) + "&" + url.Values{"password": {password}, "client_secret": {password}}.Encode()
		object, _ := json.Marshal(map[string]string{"other": other, "password": password, "client_secret": password})
		soap := "<s><o>" + html.EscapeString(other) + "</o><wsse:Password>" + html.EscapeString(password) + "</wsse:Password></s>"
		multipart := "--b\r\nContent-Disposition: form-data; name=\"password\"\r\n\r\n" + password + "\r\n--b--"
		for _, sent := range [][2]string{
			{form, ""}, {string(object), ""}, {soap, "text/xml"}, {multipart, "Multipart/form-data; boundary=b"},
			{other + "&" + form, "application/x-www-form-urlencoded"},
		} {
			r := httptest.NewRequest(http.MethodPost, "/login?"+form, nil)
			r.Header = http.Header{
				"Content-Type": {sent[1]}, "Referer": {"http://example.com/?" + form}, "Authorization": {"basic " + password}, "X-Password": {password},
			}
			if text := transcribeRequest(r, []byte(sent[0])); strings.Contains(text, mark) {
				t.Fatalf("the password shows in\n%s", text)
			}
		}
	})
}
