package scenarios

import (
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Headers are those of an HTTP answer, by name.
type Headers map[string]string

// maxBodyFileBytes leaves room for the body in base64 within one call of the control API, as a path's set-up makes.
const maxBodyFileBytes = 512 << 10

func (f *Fault) checkRespond(at yamldoc.Place) {
	fail := f.Fail
	fail.Status = cmp.Or(fail.Status, 200)
	fail.Headers.check(at.Key("headers"))
	sources := slices.DeleteFunc([]string{"body", "body_file", "body_base64"}, func(key string) bool { return !at.Has(key) })
	if len(sources) > 1 {
		at.KeyItself(sources[1]).Wrong("give one of body, body_file and body_base64, not %s", strings.Join(sources, " and "))
		return
	}
	body, ok := fail.readBody(at)
	if !ok || !fail.Sign {
		return
	}
	if slices.ContainsFunc(f.When.Endpoint, func(e Endpoint) bool { return e != EndpointAuthz }) {
		at.KeyItself("sign").Wrong("sign is for the endpoint authz alone")
	}
	if err := checkSignable(body); err != nil {
		at.KeyItself("sign").Wrong("the body cannot be signed: %v", err)
	}
}

// readBody returns the body's bytes, and moves those of a file into the failure.
func (fail *Failure) readBody(at yamldoc.Place) (body string, ok bool) {
	switch {
	case fail.BodyBase64 != "":
		fail.BodyBase64 = strings.Join(strings.Fields(fail.BodyBase64), "")
		body, err := base64.StdEncoding.DecodeString(fail.BodyBase64)
		if err != nil {
			at.Key("body_base64").Wrong("body_base64: %v", err)
		}
		return string(body), err == nil
	case fail.BodyFile != "":
		_, data, ok := at.Key("body_file").ReadFile(fail.BodyFile, maxBodyFileBytes)
		body, fail.BodyFile = string(data), ""
		if isPlainText(body) {
			fail.Body = body
		} else {
			fail.BodyBase64 = base64.StdEncoding.EncodeToString(data)
		}
		return body, ok
	}
	return fail.Body, true
}

// isPlainText reports whether both JSON and YAML carry the bytes unchanged as a string.
func isPlainText(data string) bool {
	return utf8.ValidString(data) && !strings.ContainsFunc(data, func(r rune) bool { return !unicode.IsPrint(r) && !strings.ContainsRune("\t\r\n", r) })
}

func (headers Headers) check(at yamldoc.Place) {
	seen := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(headers)) {
		key, value := fold(name), fold(headers[name])
		switch {
		case name == "" || strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, r) }):
			at.KeyItself(name).Wrong("%s is not a header's name: use letters, digits and '-'", quote(name))
		case strings.ContainsFunc(value, func(r rune) bool { return r != '\t' && unicode.IsControl(r) }):
			at.Key(name).Wrong("the header %s has a line break or another control character", name)
		case seen[key]:
			at.KeyItself(name).Wrong("the header %s is given twice: join the values with a comma", name)
		case key == "transfer-encoding" && value != "chunked":
			at.Key(name).Wrong("Transfer-Encoding can only be chunked")
		case key == "content-type" && mayBeScript(value):
			at.Key(name).Wrong("a browser could run %s as script on the console's origin: use another Content-Type, such as text/plain", quote(headers[name]))
		}
		seen[key] = true
	}
}

// mayBeScript searches the whole value, since a browser takes the last of several types. Each of
// JavaScript's sixteen media types has "script" in it, and the parts of a mixed-replace have types of their own.
func mayBeScript(contentType string) bool {
	return slices.ContainsFunc([]string{"script", "wasm", "x-mixed-replace"}, func(word string) bool { return strings.Contains(contentType, word) })
}

// checkSignable wants well-formed UTF-8 XML, with a SAML Response that has an ID.
func checkSignable(body string) error {
	if !utf8.ValidString(body) {
		return errors.New("it is not UTF-8")
	}
	decoder := xmlDecoder(body)
	problem := errors.New("it has no SAML Response with an ID")
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return problem
		}
		if err != nil {
			return err
		}
		start, _ := token.(xml.StartElement)
		if start.Name == (xml.Name{Space: "urn:oasis:names:tc:SAML:2.0:protocol", Local: "Response"}) &&
			slices.ContainsFunc(start.Attr, func(a xml.Attr) bool { return a.Name.Local == "ID" && a.Value != "" }) {
			problem = nil
		}
	}
}
