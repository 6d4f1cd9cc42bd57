package xacml

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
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
	m := mrssReader{Scanner: markup.Open(strings.TrimPrefix(doc, byteOrderMark), maxAttributes).SkipDeclaration()}
	defer m.Close()
	for root := range m.Children() {
		if root == "rss" {
			m.resource.Document, m.space = doc, m.Space
		}
		m.readElement(wholeDocument, textRole{})
	}
	if m.Err() != nil {
		return Resource{Problem: "the MRSS cannot be read: in its " + m.Err().Error(), Document: doc}
	}
	return m.resource
}

// WrapMRSS returns the MRSS document that names a channel and nothing else.
func WrapMRSS(channel string) string {
	return string(markup.Append(nil, `<rss version="2.0"><channel><title>%</title></channel></rss>`, channel))
}

// rssPart is an element of RSS that bears on which resource is meant.
type rssPart struct{ parent, local string }

// These stand where the name of one of the rssParts would. No element can have either as its name.
const (
	wholeDocument = "/"
	otherElement  = ""
)

var rssParts = [...]rssPart{{wholeDocument, "rss"}, {"rss", "channel"}, {"channel", "title"}, {"channel", "item"}, {"item", "title"}, {"item", "guid"}}

type mrssReader struct {
	*markup.Scanner
	resource Resource
	// space is the root's namespace, which RSS does not have, but some senders give it.
	space string
	seen  [len(rssParts)]bool
}

// readElement reads the current element. Its parent is one of the rssParts, the wholeDocument or an otherElement.
func (m *mrssReader) readElement(parent string, around textRole) {
	role, part := m.roleOf(around), m.partIn(parent)
	m.readAttributes(role)
	switch {
	case part == "title" && parent == "channel":
		m.resource.Channel = m.readName(role)
	case part == "title":
		m.resource.Title = m.readName(role)
	case part == "guid":
		m.resource.ID = m.readName(role)
	default:
		m.readContent(part, role)
	}
}

// partIn returns the current element's name if it is one of the rssParts, and else otherElement.
func (m *mrssReader) partIn(parent string) string {
	i := slices.Index(rssParts[:], rssPart{parent, m.Local})
	switch {
	case i >= 0 && (parent == wholeDocument || m.Space == "" || markup.SameSpace(m.Space, m.space)):
		if m.seen[i] {
			m.Fail("there is a second %s, and a resource has only one", m.Local)
		}
		m.seen[i] = true
		return m.Local
	case m.resource.Document != "" && isOneOf(m.Local, "item", "guid"):
		m.Fail("the element %s is not where RSS has it: write rss/channel/item/guid, in lower case and with no prefix", quote(m.Local))
	}
	return otherElement
}

// readContent takes each stretch of text between two tags as one value.
func (m *mrssReader) readContent(part string, role textRole) {
	text := make([]byte, 0, 64)
	for kind := range m.Content() {
		switch kind {
		case markup.Text:
			text = append(text, m.Data...)
		case markup.Start:
			m.readValue(role, string(bytes.TrimSpace(text)))
			text = text[:0]
			m.readElement(part, role)
		}
	}
	m.readValue(role, string(bytes.TrimSpace(text)))
}

// readName returns a title or a guid, whose text may have markup in it.
func (m *mrssReader) readName(role textRole) string {
	return string(bytes.TrimSpace(m.appendName(make([]byte, 0, 64), role)))
}

func (m *mrssReader) appendName(name []byte, role textRole) []byte {
	for kind := range m.Content() {
		switch {
		case kind == markup.Text:
			name = append(name, m.Data...)
		case kind == markup.Start && m.roleOf(role).rating:
			m.Fail("a rating stands inside a title or a guid")
		case kind == markup.Start:
			name = m.appendName(name, role)
		}
	}
	return name
}
