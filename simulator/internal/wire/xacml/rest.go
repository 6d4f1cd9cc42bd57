package xacml

import (
	"encoding/base64"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ReadREST reads the parameters of the REST form: uuID, mrss and IPAddress, in any letter case.
// Without mrss, the request has no resources.
func ReadREST(query url.Values) Request {
	var request Request
	keys := slices.Sorted(maps.Keys(query))
	parameter := func(want string) string {
		var values []string
		for _, key := range keys {
			if strings.EqualFold(key, want) {
				values = append(values, query[key]...)
			}
		}
		if len(values) == 0 {
			return ""
		}
		if len(values) > 1 {
			request.Departures = append(request.Departures, "the parameter "+want+" is given more than once, and only one is read")
		}
		// A value may be a slice of the whole request line.
		return strings.Clone(strings.ToValidUTF8(values[0], "\uFFFD"))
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
		var ok bool
		if request.IP, ok = ParseAddress(value); !ok {
			request.Departures = append(request.Departures, "the parameter IPAddress "+quote(value)+" is not an IP address")
		}
	}
	if len(request.Resources) > 0 && request.Resources[0].Dropped != "" {
		request.Notes = append(request.Notes, request.Resources[0].Dropped)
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
	return base64.RawStdEncoding.DecodeString(strings.Map(func(r rune) rune {
		switch r {
		case ' ', '-':
			return '+'
		case '_':
			return '/'
		}
		return r
	}, strings.TrimRight(text, "=\r\n")))
}
