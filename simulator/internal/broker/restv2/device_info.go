package restv2

import (
	"encoding/json"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// longestProperty leaves room for a browser's user agent.
const longestProperty = 256

// deviceInfo is a decoded X-Device-Info. Its fields are nil unless its text is a JSON object.
type deviceInfo struct {
	text   []byte
	fields map[string]json.RawMessage
	// userAgent is set for a browser, which may send that in place of the header.
	userAgent string
}

// readDeviceInfo never refuses: working clients omit the header, and the published example is not valid JSON.
func readDeviceInfo(header http.Header) deviceInfo {
	encoded := header.Get("X-Device-Info")
	if encoded == "" {
		// TVs and servers send a User-Agent too, but not these.
		if header.Get("Origin") != "" || header.Get("Sec-Fetch-Site") != "" {
			return deviceInfo{userAgent: header.Get("User-Agent")}
		}
		return deviceInfo{}
	}
	text, err := decodeBase64(encoded)
	var fields map[string]json.RawMessage
	if err != nil || json.Unmarshal(text, &fields) != nil {
		return deviceInfo{text: text}
	}
	return deviceInfo{text: text, fields: fields}
}

func (d deviceInfo) traits() broker.Traits {
	// The first that a User-Agent names counts: those of TVs and phones also say Linux or Mac OS.
	for _, known := range [...]struct{ mark, osName string }{
		{"Tizen", "Tizen"}, {"Web0S", "webOS"}, {"; AFT", "Fire OS"}, {"Android", "Android"}, {"iPhone", "iOS"}, {"iPad", "iOS"},
		{"Windows", "Windows"}, {"Macintosh", "Mac OS"}, {"CrOS", "Chrome OS"}, {"Linux", "Linux"},
	} {
		if strings.Contains(d.userAgent, known.mark) {
			return broker.Traits{OSName: known.osName}
		}
	}
	return broker.Traits{Model: d.get("model"), OSName: d.get("osName"), Hardware: d.get("primaryHardwareType")}
}

// get gives a property, whose name may be in any letter case, or nothing.
func (d deviceInfo) get(name string) string {
	var value string
	if d.fields == nil {
		value = scrape(d.text, name)
	}
	for key, raw := range d.fields {
		if strings.EqualFold(key, name) && string(raw) != "null" {
			value = textOf(raw)
		}
	}
	return broker.Clip(value, longestProperty)
}

// scrape finds the value that follows a key in what is nearly JSON.
func scrape(text []byte, key string) string {
	_, rest, _ := strings.Cut(string(text), `"`+key+`"`)
	rest = strings.TrimLeft(rest, ": \t\r\n")
	if quoted, isString := strings.CutPrefix(rest, `"`); isString {
		value, _, _ := strings.Cut(quoted, `"`)
		return value
	}
	return rest[:strings.IndexAny(rest+",", ",} \t\r\n")]
}
