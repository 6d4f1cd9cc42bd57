package xacml

import (
	"bytes"
	"fmt"
	"strings"
)

// ReadResource reads a resource-id, which is a plain id or a whole MRSS document.
// Of a document with several channels or items, the first counts.
func ReadResource(value string) Resource {
	value = strings.TrimSpace(value)
	if !isMRSS(value) {
		return Resource{ID: value}
	}
	reader := &mrssReader{}
	if err := walk(strings.TrimPrefix(value, byteOrderMark), reader); err != nil {
		return Resource{Problem: "the MRSS cannot be read: in its " + err.Error()}
	}
	return reader.resource
}

// WrapMRSS returns the MRSS document that names a channel and nothing else.
func WrapMRSS(channel string) string {
	doc := appendText([]byte(`<rss version="2.0"><channel><title>`), channel)
	return string(append(doc, `</title></channel></rss>`...))
}

// isMRSS tells a document, even a broken one, from an id that only begins with an angle bracket.
func isMRSS(value string) bool {
	value = trimLeft(strings.TrimPrefix(value, byteOrderMark))
	return strings.HasPrefix(value, "<") && (strings.HasPrefix(value, "<?") || strings.HasPrefix(value, "<!") ||
		strings.Contains(value, "<rss") || strings.Contains(value, ":rss") || strings.Contains(value, "<channel"))
}

// mrssPart is the role of an element in MRSS.
type mrssPart uint8

const (
	mrssOther mrssPart = iota
	mrssRoot
	mrssChannel
	mrssItem
	mrssGroup
	mrssChannelTitle
	mrssItemTitle
	mrssGUID
	mrssRating
	mrssSimpleRating
)

// mrssReader is the consumer that builds a Resource.
type mrssReader struct {
	resource Resource
	// space is the root's namespace: RSS has none, but as child elements it inherits XACML's.
	space string
	// parts holds the role of each open element, from index 1.
	parts [maxDepth + 1]mrssPart
	depth int
	// seen has a bit for each part that has come.
	seen uint16
	// valueDepth is the depth of the open element whose text is wanted, or 0.
	valueDepth int
	value      []byte
}

func (m *mrssReader) reset() { *m = mrssReader{} }

func (*mrssReader) strayDeclaration(int) {}

func (m *mrssReader) start(e *element) error {
	p := mrssRoot
	switch {
	case m.depth > 0:
		p = m.partOf(m.parts[m.depth], e)
	case e.local == "rss":
		m.space = e.space
	default:
		return fmt.Errorf(`the root element is %s, and must be "rss"`, quote(e.local))
	}
	m.depth++
	m.parts[m.depth] = p
	m.seen |= 1 << p
	if p >= mrssChannelTitle {
		m.valueDepth, m.value = m.depth, m.value[:0]
	}
	return nil
}

func (m *mrssReader) partOf(parent mrssPart, e *element) mrssPart {
	if isMediaNamespace(e.space) && (parent == mrssChannel || parent == mrssItem || parent == mrssGroup) {
		switch e.local {
		case "rating":
			return ratingPart(e.trimmed("scheme"))
		case "group", "content":
			return mrssGroup
		}
	}
	p := mrssOther
	switch {
	case parent == mrssRoot && e.local == "channel":
		p = mrssChannel
	case parent == mrssChannel && e.local == "item":
		p = mrssItem
	case parent == mrssChannel && e.local == "title":
		p = mrssChannelTitle
	case parent == mrssItem && e.local == "title":
		p = mrssItemTitle
	case parent == mrssItem && e.local == "guid":
		p = mrssGUID
	}
	if p == mrssOther || m.seen&(1<<p) != 0 || e.space != "" && !sameNamespace(e.space, m.space) {
		return mrssOther
	}
	return p
}

func isMediaNamespace(space string) bool {
	switch space {
	// Clients drop the final slash, or do not declare the prefix at all.
	case nsMedia, nsVideo, nsMedia[:len(nsMedia)-1], nsVideo[:len(nsVideo)-1], "media":
		return true
	}
	return false
}

func ratingPart(scheme string) mrssPart {
	switch strings.ToLower(scheme) {
	case "urn:v-chip", "urn:mpaa":
		return mrssRating
	case "urn:simple", "":
		return mrssSimpleRating
	}
	return mrssOther
}

func (m *mrssReader) text(data []byte, _ int) {
	if m.valueDepth > 0 {
		m.value = append(m.value, data...)
	}
}

func (m *mrssReader) end() error {
	if m.depth == m.valueDepth {
		m.keep(m.parts[m.depth], string(bytes.TrimSpace(m.value)))
		m.valueDepth = 0
	}
	m.depth--
	return nil
}

func (m *mrssReader) keep(p mrssPart, value string) {
	switch {
	case p == mrssChannelTitle:
		m.resource.Channel = value
	case p == mrssItemTitle:
		m.resource.Title = value
	case p == mrssGUID:
		m.resource.ID = value
	case value == "", p == mrssSimpleRating && strings.EqualFold(value, "nonadult"):
	case p == mrssSimpleRating && strings.EqualFold(value, "adult"):
		m.resource.Ratings = append(m.resource.Ratings, "TV-MA")
	default:
		m.resource.Ratings = append(m.resource.Ratings, value)
	}
}
