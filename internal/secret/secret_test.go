package secret_test

import (
	"encoding/json"
	"html"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/internal/secret"
)

func expect(t *testing.T, mask func(string) string, cases map[string]string) {
	t.Helper()
	for given, want := range cases {
		if got := mask(given); got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}

func TestURL(t *testing.T) {
	expect(t, secret.URL, map[string]string{
		"https://pdp.example.com/xacml":               "https://pdp.example.com/xacml",
		"https://ann:s3cret@pdp.example.com/xacml":    "https://[hidden]@pdp.example.com/xacml",
		"https://s3cret@pdp.example.com?key=s3cret":   "https://[hidden]@pdp.example.com?[hidden]",
		"https://ann:s3/c?ret@pdp.example.com/x":      "https://[hidden]@pdp.example.com/x",
		"ann:s3cret@pdp.example.com/x":                "[hidden]@pdp.example.com/x",
		"https://pdp.example.com/a@b?to=a@b&k=s3cret": "https://pdp.example.com/a@b?[hidden]",
		"https://a:b@pdp.example.com?to=a@b&k=s3cret": "https://[hidden]@pdp.example.com?[hidden]",
		"": "",
	})
}

func TestText(t *testing.T) {
	expect(t, secret.Text, map[string]string{
		`Post "http://ann:***@127.0.0.1:1/x?key=s3cret": refused`: `Post "http://[hidden]@127.0.0.1:1/x?[hidden]": refused`,
	})
}

func TestValues(t *testing.T) {
	expect(t, secret.Values("", "ab", "ab+c=").Replace, map[string]string{"1 ab+c= 2 ab%2Bc%3D 3 ab": "1 [hidden] 2 [hidden] 3 [hidden]"})
}

func TestWhatWasSentIsMaskedWhereAnAnswerRepeatsIt(t *testing.T) {
	sent := secret.Sent("http://ann:pw@127.0.0.1/x?key=SEKRET1&v=2", http.Header{"X-Key": {"Token SEKRET22"}, "Accept": {"application/xml"}})
	expect(t, secret.Values(append(sent, "c2VrcmV0LXRva2Vu")...).Replace, map[string]string{
		"Location: /x/?key=SEKRET1&v=2":         "Location: /x/?[hidden]",
		"no key SEKRET1 for v=2":                "no key [hidden] for v=2",
		"Basic YW5uOnB3, Token SEKRET22":        "Basic [hidden], Token [hidden]",
		"unknown sekret-token, application/xml": "unknown [hidden], application/xml",
	})
}

func TestBody(t *testing.T) {
	expect(t, secret.Body, map[string]string{
		`username=alice&password=s3cret&next=1`:                                           `username=alice&password=[hidden]&next=1`,
		`p%61ssword=s3cret`:                                                               `p%61ssword=[hidden]`,
		`grant_type=password&clientSecret=s3cret`:                                         `grant_type=password&clientSecret=[hidden]`,
		`{"password" : "s3\"cret", "a": 1}`:                                               `{"password" : "[hidden]", "a": 1}`,
		`[{"a":{"clientSecret":12345,"X-API-Key":"k"}}]`:                                  `[{"a":{"clientSecret":[hidden],"X-API-Key":"[hidden]"}}]`,
		`{"a":{"client_secret":["s3cret"]},"b":1}`:                                        `{"a":{"client_secret":[hidden]`,
		`{"secret": {"a":{},"value":"s3cret"}}`:                                           `{"secret": [hidden]`,
		`{'password': 's3cret'}`:                                                          `{'password': [hidden]`,
		`"{\"api_key\":\"s3cret\"}"`:                                                      `"{\"api_key\":[hidden]`,
		`{"password":"cut short`:                                                          `{"password":"[hidden]`,
		`<a><wsse:Password Type="x#y">s3cret</wsse:Password></a>`:                         `<a><wsse:Password Type="x#y">[hidden]</wsse:Password></a>`,
		`<password><![CDATA[s3<cret]]></password>`:                                        `<password>[hidden]</password>`,
		`<input name="password" type="hidden" value="s3cret">`:                            `<input name="password" type="hidden" value="[hidden]">`,
		`<auth apiKey='s3cret' user="ann"/>`:                                              `<auth apiKey='[hidden]' user="ann"/>`,
		`<a><Password a="b"/>text<PasswordHint>x</PasswordHint></a>`:                      `<a><Password a="b"/>text<PasswordHint>x</PasswordHint></a>`,
		`a=1&amp;client_secret=s3cret&key=s3cret&monkey=1`:                                `a=1&amp;client_secret=[hidden]&key=[hidden]&monkey=1`,
		`<Attribute AttributeId="urn:x:api-key"> <AttributeValue>s3cret</AttributeValue>`: `<Attribute AttributeId="urn:x:api-key"> <AttributeValue>[hidden]</AttributeValue>`,
		`<Request>a &amp; b</Request>`:                                                    `<Request>a &amp; b</Request>`,
	})
}

func TestMessage(t *testing.T) {
	expect(t, secret.Message, map[string]string{
		"POST /t?a=1&api_key=k HTTP/1.1\r\nAuthorization: Bearer k\r\nCookie: a=k\r\nX-Partner: k\r\nContent-Type: text/xml\r\n\r\nsecret=k": "" +
			"POST /t?a=1&api_key=[hidden] HTTP/1.1\r\nAuthorization: Bearer [hidden]\r\nCookie: [hidden]\r\nX-Partner: [hidden]\r\nContent-Type: text/xml\r\n\r\nsecret=[hidden]",
		"HTTP/1.1 302 Found\nLocation: http://a:k@example.com/?state=1\nAuthorization: k k": "" +
			"HTTP/1.1 302 Found\nLocation: http://[hidden]@example.com/?state=1\nAuthorization: [hidden]",
	})
}

// FuzzMessage sends a password in every way that a client spells one, among other fields.
func FuzzMessage(f *testing.F) {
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
		object, _ := json.Marshal(map[string]string{"other": other, "password": password, "clientSecret": password})
		soap := "<s><o>" + html.EscapeString(other) + "</o><wsse:Password>" + html.EscapeString(password) + "</wsse:Password></s>"
		multipart := "--b\r\nContent-Disposition: form-data; name=\"password\"\r\n\r\n" + password + "\r\n--b--"
		for _, sent := range [][2]string{{form, ""}, {string(object), ""}, {soap, "text/xml"}, {multipart, "Multipart/form-data"}, {other + "&" + form, ""}} {
			message := "POST /login?" + form + " HTTP/1.1\r\nReferer: http://example.com/?" + form + "\r\nX-Key: " + mark +
				"\r\nContent-Type: " + sent[1] + "\r\n\r\n" + sent[0]
			if shown := secret.Message(message); strings.Contains(shown, mark) {
				t.Fatalf("the password shows in\n%s", shown)
			}
		}
	})
}
