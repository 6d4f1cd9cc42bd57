package xacml

import (
	"bytes"
	"cmp"
	"strings"
)

const noteOnOtherXML = "XML in a Resource, other than the MRSS that names it, is read only for ratings"

// resourceDraft gathers the three ways in which a Resource element can describe one thing.
type resourceDraft struct {
	byID, byContent, flattened Resource
	hasID                      bool
}

// embedding is an element in an AttributeValue or a ResourceContent, where the schema allows any.
type embedding struct {
	mrssReader
	offset int
}

func (r *requestReader) startEmbedded(parent part, e *element) error {
	isID := parent == partValue && r.attribute.field == fieldResourceID
	switch {
	case parent == partContent, isID && e.local == "rss":
		// Content that is not MRSS may hold a rating all the same.
		r.embedded = embedding{mrssReader{anyRoot: true}, e.offset}
		return r.embedded.start(e)
	case isID && !r.resource.hasID:
		r.resource.hasID = true
		r.resource.byID.Problem = "the resource-id holds the element " + quote(e.local) + `, where text or MRSS's "rss" is wanted`
	case r.attribute.parent == partResource:
		r.embedded = embedding{mrssReader{anyRoot: true}, e.offset}
		return r.embedded.start(e)
	default:
		r.note(e.offset, "the element "+quote(e.local)+" in the attribute "+quote(r.attribute.id)+" is not read")
	}
	r.ignored++
	return nil
}

func (r *requestReader) endEmbedded(parent part) error {
	m := &r.embedded
	if err := m.end(); err != nil || m.depth > 0 {
		return err
	}
	switch {
	case m.seen&(1<<mrssRoot) == 0, parent == partValue && r.attribute.field != fieldResourceID:
		r.note(m.offset, noteOnOtherXML)
		r.resource.flattened.takeRatings(&m.resource)
	case parent == partContent:
		m.resource.Document = m.source(r.doc)
		r.keepContent(&m.resource, m.offset)
	case r.resource.hasID:
		r.noteRepeat(m.resource.Name(), m.offset)
		r.resource.flattened.ignoreAll(&m.resource, whySecondIDIsIgnored)
	default:
		m.resource.Document = m.source(r.doc)
		r.resource.byID, r.resource.hasID = m.resource, true
	}
	return nil
}

// source returns the MRSS as the request wrote it. An end tag comes with no offset, so it is looked for.
func (m *embedding) source(doc string) string {
	if m.seen&(1<<mrssChannel) == 0 {
		return ""
	}
	doc = doc[m.offset:]
	tag := doc[1:strings.IndexAny(doc, " \t\r\n>")]
	end := strings.Index(doc, "</"+tag)
	if end < 0 {
		return ""
	}
	return strings.Clone(doc[:end+strings.IndexByte(doc[end:], '>')+1])
}

func (r *requestReader) closeContent(offset int) {
	switch text := string(bytes.TrimSpace(r.value)); {
	case isMRSS(text):
		resource := ReadResource(text)
		r.keepContent(&resource, offset)
	case text != "" && !r.readForRatings(ratingText{value: text, label: "ResourceContent"}, offset):
		r.note(offset, "the text of a ResourceContent is not read, since it is not MRSS")
	}
}

func (r *requestReader) keepContent(resource *Resource, offset int) {
	if earlier := &r.resource.byContent; earlier.Name() != "" {
		r.note(offset, "of several MRSS documents in ResourceContent, the last names the resource")
		resource.takeRatings(earlier)
	}
	r.resource.byContent = *resource
}

// closeResource merges the descriptions: the resource-id names the resource, and every rating counts.
func (r *requestReader) closeResource(offset int) {
	d := &r.resource
	resource := d.byContent
	if d.hasID {
		resource = d.byID
		resource.takeRatings(&d.byContent)
		if d.byContent.Name() != "" || d.byContent.Problem != "" {
			r.note(offset, "the MRSS in ResourceContent is read only for ratings, since the Resource has a resource-id")
		}
	}
	if channel := d.flattened.Channel; channel != "" && resource.Channel != "" && !strings.EqualFold(channel, resource.Channel) {
		r.note(offset, "the tv-network "+quote(channel)+" is not read, since the MRSS names a channel")
	}
	if resource.Dropped != "" {
		r.note(offset, resource.Dropped)
	}
	resource.Channel = cmp.Or(resource.Channel, d.flattened.Channel)
	resource.Title = cmp.Or(resource.Title, d.flattened.Title)
	resource.takeRatings(&d.flattened)
	if resource.Name() == "" {
		resource = Resource{Problem: resource.Problem, Document: resource.Document}
	}
	r.request.Resources = append(r.request.Resources, resource)
}
