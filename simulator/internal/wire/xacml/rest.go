package xacml

import (
	"cmp"
	"encoding/base64"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ReadREST reads the query of the REST form: uuID, mrss and IPAddress, in any letter case.
// Without mrss, the request has no resources.
func ReadREST(rawQuery string) Request {
	var request Request
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		request.Problem = "the URL's query cannot be parsed: " + err.Error()
	}
	keys := slices.Sorted(maps.Keys(query))
	parameter := func(name string) (value string) {
		for _, key := range keys {
			for _, given := range query[key] {
				if strings.EqualFold(key, name) {
					request.Problem, value = cmp.Or(request.Problem, conflict(name, value, given)), cmp.Or(value, given)
				}
			}
		}
		// A value may be a slice of the whole request line.
		return strings.Clone(strings.ToValidUTF8(value, "\uFFFD"))
	}

	request.SubjectID = strings.TrimSpace(parameter("uuID"))
	switch value := parameter("mrss"); {
	case isMRSS(value):
		request.Departures = append(request.Departures, "the parameter mrss is not in base64")
		request.Resources = []Resource{ReadResource(value)}
	case strings.TrimSpace(value) != "":
		request.Resources = []Resource{readEncodedResource(value)}
	}
	if value := strings.TrimSpace(parameter("IPAddress")); value != "" {
		request.takeAddress("IPAddress", value)
	}
	return request
}

// IsRESTParameter reports whether [ReadREST] reads a parameter of this name.
func IsRESTParameter(name string) bool {
	return isOneOf(name, "uuID", "mrss", "IPAddress")
}

func readEncodedResource(value string) Resource {
	// A space at the end is most often the "+" that ends the base64 of "</rss>", so padding is the second guess.
	data, err := decodeBase64(value)
	if err != nil {
		data, err = decodeBase64(strings.TrimSpace(value))
	}
	if err != nil {
		return Resource{Problem: "the parameter mrss is not base64: " + quote(value)}
	}
	text, err := DecodeText(data, "")
	if err != nil {
		return Resource{Problem: "the MRSS cannot be read: in its " + err.Error()}
	}
	decoded := strings.TrimRight(string(text), "\r\n")
	if !isMRSS(decoded) && (!utf8.Valid(data) || strings.ContainsFunc(decoded, unicode.IsControl)) {
		return Resource{Problem: "the parameter mrss is not the base64 of MRSS or of an id: " + quote(value)}
	}
	return ReadResource(decoded)
}

// decodeBase64 takes both alphabets, with or without padding, and a space for "+".
func decodeBase64(text string) ([]byte, error) {
	return base64.RawStdEncoding.DecodeString(toStandardAlphabet.Replace(strings.TrimRight(text, "=\r\n")))
}

var toStandardAlphabet = strings.NewReplacer(" ", "+", "-", "+", "_", "/")
