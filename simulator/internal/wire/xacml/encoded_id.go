package xacml

import (
	"html"
	"net/url"
	"strings"
)

// readPlainID reads a resource-id that is not MRSS as it stands. It may be MRSS that was encoded once
// too often, or a piece of it: that names nothing, but its ratings count.
func readPlainID(id string) Resource {
	resource := Resource{ID: id}
	markup := decodeMarkup(id)
	if markup == "" {
		return resource
	}
	if !resource.takeRatingsOfMarkup(markup) && usRatingsIn(markup) != nil {
		resource.ignoreLookalike(ratingText{value: markup, label: "resource-id"})
	}
	if isMRSS(markup) || len(resource.Ratings)+len(resource.IgnoredRatings) > 0 {
		resource.Dropped = "the resource-id is encoded MRSS, or a piece of MRSS: it is taken as a plain id, and read for ratings"
	}
	return resource
}

// takeRatingsOfMarkup adds the ratings in any XML document, and reports whether the text is one.
func (r *Resource) takeRatingsOfMarkup(markup string) bool {
	if markup == "" {
		return false
	}
	reader := &mrssReader{anyRoot: true}
	if err := walk(markup, reader); err != nil {
		return false
	}
	r.takeRatings(&reader.resource)
	return true
}

// decodeMarkup undoes XML escaping, URL encoding and base64 until a text begins with a tag, or else
// returns nothing. It goes by the first bytes, so an ordinary id is not searched.
func decodeMarkup(text string) string {
	const mostLayers = 4
	for range mostLayers {
		switch {
		case text == "":
			return ""
		case text[0] == '<':
			return text
		case text[0] == '&':
			text = html.UnescapeString(text)
		case text[0] == '%':
			text = unescapeURL(strings.ReplaceAll(text, "+", " "))
		case beginsAsBase64Markup(text):
			data, _ := decodeBase64(unescapeURL(text)) // what came before a bad byte may still show a rating
			text = strings.ToValidUTF8(string(data), "\uFFFD")
		default:
			return ""
		}
		text = trimLeft(strings.TrimPrefix(text, byteOrderMark))
	}
	return ""
}

// unescapeURL decodes only the angle brackets of a text that has a stray percent sign.
func unescapeURL(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return strings.NewReplacer("%3C", "<", "%3c", "<", "%3E", ">", "%3e", ">").Replace(text)
}

// beginsAsBase64Markup knows the base64 of a tag, of a byte order mark, of white space, and of "&lt;" and "%3C".
func beginsAsBase64Markup(text string) bool {
	const shortest = 24
	if len(text) < shortest {
		return false
	}
	switch text[:2] {
	case "PC", "PD", "PG", "PH", "Cj", "Ci", "DQ", "IC", "ID", "Jm", "JT":
		return true
	}
	return strings.HasPrefix(text, "77u")
}
