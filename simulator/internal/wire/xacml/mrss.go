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
		return readPlainID(value)
	}
	reader := &mrssReader{}
	if err := walk(strings.TrimPrefix(value, byteOrderMark), reader); err != nil {
		return Resource{Problem: "the MRSS cannot be read: in its " + err.Error(), Document: value}
	}
	reader.resource.Document = value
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
	// mrssExtra is a channel or an item after the first.
	mrssExtra
	mrssChannelTitle
	mrssItemTitle
	mrssGUID
	mrssRating
)

// mrssReader is the consumer that builds a Resource.
type mrssReader struct {
	resource Resource
	// anyRoot accepts a document that is not MRSS, of which only the ratings are read.
	anyRoot bool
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
	// rating is the label of the open rating, and the value that an attribute gave it.
	rating ratingText
	// extraDepth is the depth of the open mrssExtra, or 0.
	extraDepth int
	// loose is the text since the last tag, in an element that has no role, and looseLabel is that element's name.
	loose      []byte
	looseLabel string
	// proseDepth is the depth of the open title, id or description, whose text is no rating, or 0.
	proseDepth int
}

func (m *mrssReader) reset() { *m = mrssReader{anyRoot: m.anyRoot} }

func (*mrssReader) strayDeclaration(int) {}

func (m *mrssReader) start(e *element) error {
	m.closeLoose()
	p := mrssRoot
	switch {
	case m.depth > 0:
		p = m.partOf(m.parts[m.depth], e)
	case e.local == "rss":
		m.space = e.space
	case m.anyRoot:
		p = m.partOf(mrssOther, e)
	default:
		return fmt.Errorf(`the root element is %s, and must be "rss"`, quote(e.local))
	}
	m.depth++
	m.parts[m.depth] = p
	m.seen |= 1 << p
	switch p {
	case mrssExtra:
		m.extraDepth = m.depth
		m.drop("the MRSS has several channels or items, and only the first is read")
	case mrssRating:
		// An outer rating may have a value of its own, before a child such as ratingReason.
		if m.inRating() {
			m.closeValue()
		}
		m.rating = ratingOf(e)
	case mrssOther:
		m.noteStrayName(e)
	}
	m.openLoose(p, e)
	if p >= mrssChannelTitle {
		m.valueDepth, m.value = m.depth, m.value[:0]
	}
	return nil
}

func (m *mrssReader) partOf(parent mrssPart, e *element) mrssPart {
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
	switch {
	case p == mrssOther && isRatingElement(e):
		if m.valueDepth == 0 || m.inRating() {
			return mrssRating
		}
		m.drop("the MRSS has a rating inside a title or a guid, which is read as a part of that text")
		return mrssOther
	case p == mrssOther, !m.inRSS(e):
		return mrssOther
	case m.seen&(1<<p) == 0:
		return p
	case p == mrssChannel, p == mrssItem:
		return mrssExtra
	}
	m.drop("the MRSS repeats a title or a guid, and only the first is read")
	return mrssOther
}

// noteStrayName reports an element with no role that the sender may have meant to name the resource.
func (m *mrssReader) noteStrayName(e *element) {
	switch {
	case m.parts[1] != mrssRoot || m.extraDepth > 0 || !isOneOf(e.local, "item", "guid"):
	case m.inRSS(e) && e.local == strings.ToLower(e.local):
		m.drop("the MRSS has an item outside its channel or a guid outside its item, which does not name the resource")
	default:
		m.drop("the MRSS has an item or a guid with capitals or in another namespace, which does not name the resource")
	}
}

func (m *mrssReader) inRSS(e *element) bool { return e.space == "" || sameNamespace(e.space, m.space) }

// drop says, once, that a part of the document is not read.
func (m *mrssReader) drop(sentence string) {
	switch dropped := &m.resource.Dropped; {
	case *dropped == "":
		*dropped = sentence
	case !strings.Contains(*dropped, sentence):
		*dropped += "; " + sentence
	}
}

func (m *mrssReader) text(data string, _ int) {
	if m.valueDepth > 0 {
		m.value = append(m.value, data...)
	}
	if m.valueDepth != m.depth && m.proseDepth == 0 && (len(m.loose) > 0 || !isBlank(data)) {
		m.loose = append(m.loose, data...)
	}
}

func (m *mrssReader) end() error {
	m.closeLoose()
	if m.depth == m.proseDepth {
		m.proseDepth = 0
	}
	if m.depth == m.valueDepth {
		m.closeValue()
		m.valueDepth = 0
		if m.parts[m.depth-1] == mrssRating {
			m.valueDepth, m.value, m.rating = m.depth-1, m.value[:0], ratingText{system: systemUnstated}
		}
	}
	if m.depth == m.extraDepth {
		m.extraDepth = 0
	}
	m.depth--
	return nil
}

// closeValue keeps the text of the element at valueDepth.
func (m *mrssReader) closeValue() {
	switch value := string(bytes.TrimSpace(m.value)); m.parts[m.valueDepth] {
	case mrssChannelTitle:
		m.resource.Channel = value
	case mrssItemTitle:
		m.resource.Title = value
	case mrssGUID:
		m.resource.ID = value
	default:
		m.closeRating(value)
	}
}
