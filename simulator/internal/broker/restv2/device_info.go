package restv2

import (
	"cmp"
	"encoding/json"
	"net/http"
	"regexp"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// longestProperty leaves room for a browser's user agent.
const longestProperty = 256

// deviceInfo has the properties of X-Device-Info.
type deviceInfo map[string]json.RawMessage

var jsonMember = regexp.MustCompile(`"(\w+)"\s*:\s*("[^"]*"|[^,}\s]*)`)

// readDeviceInfo never refuses: working clients omit the header, and the published example is not valid JSON.
// It gives what it finds, and gives that as wellFormed too if the header is a JSON object.
func readDeviceInfo(header http.Header) (found, wellFormed deviceInfo) {
	text, err := decodeBase64(header.Get("X-Device-Info"))
	if len(text) == 0 || err == nil && json.Unmarshal(text, &found) == nil {
		return found, found
	}
	found = deviceInfo{}
	for _, member := range jsonMember.FindAllSubmatch(text, -1) {
		found[string(member[1])] = member[2]
	}
	return found, nil
}

// get gives a property, whose name may be in any letter case, or nothing.
func (d deviceInfo) get(name string) (value string) {
	for key, raw := range d {
		if strings.EqualFold(key, name) {
			value = cmp.Or(value, broker.TextOf(raw))
		}
	}
	return broker.Clip(value, longestProperty)
}

// userAgents are in the order in which they count: those of TVs and phones also say Linux or Mac OS.
var userAgents = []struct{ mark, osName string }{
	{"Tizen", "Tizen"}, {"Web0S", "webOS"}, {"; AFT", "Fire OS"}, {"Android", "Android"}, {"iPhone", "iOS"}, {"iPad", "iOS"},
	{"Windows", "Windows"}, {"Macintosh", "Mac OS"}, {"CrOS", "Chrome OS"}, {"Linux", "Linux"},
}

func (d deviceInfo) traits(header http.Header) broker.Traits {
	// A browser may send its User-Agent in place of X-Device-Info. TVs and servers send one too, but not these headers.
	if d == nil && (header.Get("Origin") != "" || header.Get("Sec-Fetch-Site") != "") {
		for _, known := range userAgents {
			if strings.Contains(header.Get("User-Agent"), known.mark) {
				return broker.Traits{OSName: known.osName}
			}
		}
	}
	return broker.Traits{Model: d.get("model"), OSName: d.get("osName"), Hardware: d.get("primaryHardwareType")}
}
