package xacml

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
)

// readMRSS reads a document about one channel, and at most one item of it.
func readMRSS(doc string) Resource {
	resource := readXML(doc)
	if resource.Document == "" {
		return Resource{Problem: `the MRSS cannot be read: its root element must be "rss"`, Document: doc}
	}
	return resource
}

// readXML reads MRSS, or only the ratings of any other XML, whose Document then stays empty.
func readXML(doc string) Resource {
	reader := &mrssReader{}
	if err := walk(strings.TrimPrefix(doc, byteOrderMark), reader); err != nil {
		return Resource{Problem: "the MRSS cannot be read: in its " + err.Error(), Document: doc}
	}
	if reader.seen&(1<<mrssRoot) != 0 {
		reader.resource.Document = doc
	}
	return reader.resource
}

// WrapMRSS returns the MRSS document that names a channel and nothing else.
func WrapMRSS(channel string) string {
	doc := appendText([]byte(`<rss version="2.0"><channel><title>`), channel)
	return string(append(doc, `</title></channel></rss>`...))
}

// mrssPart is the role of an element in MRSS.
type mrssPart uint8

const (
	mrssOther mrssPart = iota
	mrssRoot
	mrssChannel
	mrssItem
	mrssChannelTitle
	mrssItemTitle
	mrssGUID
)

// mrssFrame is an open element.
type mrssFrame struct {
	// part is inherited within a title or a guid, whose text may have markup in it.
	part mrssPart
	// label says what the element's text is: a rating's scheme, or else the element's name.
	label string
	// rating is true within a rating. prose is true within a text that is none, however it is spelt.
	rating, prose bool
}

// mrssReader is the consumer that builds a Resource.
type mrssReader struct {
	resource Resource
	// space is the root's namespace, which RSS does not have, but some senders give it.
	space string
	open  []mrssFrame
	// seen has a bit for each part that has come.
	seen uint8
	// value is the text since the last tag, or that of the open title or guid.
	value []byte
}

func (m *mrssReader) reset() { *m = mrssReader{open: make([]mrssFrame, 1, 8)} }

func (*mrssReader) strayDeclaration(int) {}

func (m *mrssReader) start(e *element) error {
	parent := *last(m.open)
	frame := frameOf(e, parent)
	if parent.part >= mrssChannelTitle {
		if frame.rating {
			return errors.New("a rating stands inside a title or a guid")
		}
		m.open = append(m.open, parent)
		return nil
	}
	m.closeText(parent)
	frame.part = m.partOf(parent.part, e)
	switch {
	case frame.part != mrssOther && m.seen&(1<<frame.part) != 0:
		return fmt.Errorf("there is a second %s, and a resource has only one", e.local)
	case frame.part == mrssOther && m.seen&(1<<mrssRoot) != 0 && isOneOf(e.local, "item", "guid"):
		return fmt.Errorf("the element %s is not where RSS has it: write rss/channel/item/guid, in lower case and with no prefix", quote(e.local))
	case frame.part == mrssRoot:
		m.space = e.space
	}
	m.seen |= 1 << frame.part
	m.open = append(m.open, frame)
	m.readAttributes(frame, e)
	return nil
}

func (m *mrssReader) partOf(parent mrssPart, e *element) mrssPart {
	switch {
	case len(m.open) == 1 && e.local == "rss":
		return mrssRoot
	case e.space != "" && !sameNamespace(e.space, m.space):
		return mrssOther
	case parent == mrssRoot && e.local == "channel":
		return mrssChannel
	case parent == mrssChannel && e.local == "item":
		return mrssItem
	case parent == mrssChannel && e.local == "title":
		return mrssChannelTitle
	case parent == mrssItem && e.local == "title":
		return mrssItemTitle
	case parent == mrssItem && e.local == "guid":
		return mrssGUID
	}
	return mrssOther
}

func (m *mrssReader) text(data string, _ int) { m.value = append(m.value, data...) }

func (m *mrssReader) end(int) error {
	frame := *last(m.open)
	m.open = m.open[:len(m.open)-1]
	if last(m.open).part < mrssChannelTitle {
		m.closeText(frame)
	}
	return nil
}

// closeText takes the text that a tag has ended.
func (m *mrssReader) closeText(in mrssFrame) {
	switch value := string(bytes.TrimSpace(m.value)); in.part {
	case mrssChannelTitle:
		m.resource.Channel = value
	case mrssItemTitle:
		m.resource.Title = value
	case mrssGUID:
		m.resource.ID = value
	default:
		m.readValue(in, value)
	}
	m.value = m.value[:0]
}
