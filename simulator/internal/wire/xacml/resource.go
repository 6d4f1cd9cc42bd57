package xacml

import (
	"cmp"
	"html"
	"net/url"
	"strings"
)

// Resource is one thing that a viewer wants to watch.
type Resource struct {
	// ID is the resource-id as it was spelled, or the guid of an MRSS item.
	ID string
	// Channel is the tv-network attribute, or the title of an MRSS channel.
	Channel string
	// Title is the title attribute, or the title of an MRSS item.
	Title string
	// Ratings holds the ratings that count, spelt as ParseRating reads them, and those that are unknown, which it refuses.
	Ratings []string
	// IgnoredRatings has a sentence for each foreign rating that stands beside a US one.
	IgnoredRatings []string
	// Document is the MRSS as it was sent, or empty for a plain id.
	Document string
	// Problem says why this resource cannot be decided. The rest of the request stands.
	Problem string

	// foreign holds the ratings of other systems until all of the resource has been read.
	foreign []string
	// askedAs is a resource-id that names the channel, where ID came from MRSS beside it.
	askedAs string
}

// Name returns what a Result's ResourceId calls the resource.
func (r Resource) Name() string { return cmp.Or(r.askedAs, r.ID, r.Channel) }

// Sent returns the resource-id as the request had it.
func (r Resource) Sent() string { return cmp.Or(r.Document, r.Name()) }

// ReadResource reads a resource-id, which is a plain id or a whole MRSS document.
func ReadResource(value string) Resource {
	resource := readID(strings.TrimSpace(value))
	resource.settleRatings()
	return resource
}

func readID(id string) Resource {
	switch {
	case isMRSS(id):
		return readMRSS(id)
	case isEncodedMRSS(id):
		return Resource{Problem: encodedTooOften, Document: id}
	}
	return Resource{ID: id}
}

// isMRSS tells a document, even a broken one or a piece of one, from an id that only begins with an angle bracket.
func isMRSS(value string) bool {
	value = strings.TrimSpace(strings.TrimPrefix(value, byteOrderMark))
	return hasAnyPrefix(value, "<?", "<!") || strings.HasPrefix(value, "<") && hasMRSSTag(value)
}

func hasMRSSTag(text string) bool {
	return containsAny(text, "<rss", ":rss", "<channel", "<item", "<rating", ":rating")
}

const encodedTooOften = "the MRSS is encoded once too often: send it escaped once, in CDATA or as child elements"

// isEncodedMRSS reports whether a text is MRSS under a few layers of XML escaping, URL encoding or base64.
// Taken for a plain id, it would lose its ratings.
func isEncodedMRSS(text string) bool {
	const mostLayers, shortest = 4, len("<rss><channel><title>")
	for layer := 0; layer < mostLayers && len(text) >= shortest; layer++ {
		switch text[0] {
		case '&':
			text = html.UnescapeString(text)
		case '%':
			text, _ = url.QueryUnescape(text)
		default:
			data, _ := decodeBase64(text) // what comes before a bad byte is enough to tell
			text = string(data)
		}
		if isMRSS(text) && hasMRSSTag(text) {
			return true
		}
	}
	return false
}

// merge adds another description of the same resource. Every rating counts, and the names must agree.
func (r *Resource) merge(other Resource) {
	r.Problem = cmp.Or(r.Problem, other.Problem, nameConflict("id", r.ID, other.ID), nameConflict("channel", r.Channel, other.Channel))
	r.ID, r.Channel, r.Title = cmp.Or(r.ID, other.ID), cmp.Or(r.Channel, other.Channel), cmp.Or(r.Title, other.Title)
	r.Document = cmp.Or(r.Document, other.Document)
	r.Ratings, r.foreign = append(r.Ratings, other.Ratings...), append(r.foreign, other.foreign...)
}

// conflict describes two values where only one can be honoured, or returns nothing when they agree.
func conflict(name, first, second string) string {
	if first == "" || second == "" || first == second {
		return ""
	}
	return "it has more than one " + name + ", " + quote(first) + " and " + quote(second)
}

// nameConflict is conflict for the names of a catalog, whose letter case does not count.
func nameConflict(name, first, second string) string {
	if strings.EqualFold(first, second) {
		return ""
	}
	return conflict(name, first, second)
}

// resourceDraft gathers what a Resource element says.
type resourceDraft struct {
	// id is the resource-id's text, and named what it says.
	id    string
	named Resource
	// beside is what the other attributes and ResourceContent say.
	beside Resource
}

func (d *resourceDraft) takeID(value string, isElement bool) {
	switch {
	case d.id != "":
		d.named.Problem = cmp.Or(d.named.Problem, nameConflict("resource-id", d.id, value))
	case isElement:
		d.id, d.named = value, readMRSS(value)
	default:
		d.id, d.named = value, readID(value)
	}
}

// takeDescription reads MRSS and ratings in a value that has no other meaning. It reports whether there were any.
func (d *resourceDraft) takeDescription(value string) bool {
	var found Resource
	switch {
	case strings.HasPrefix(value, "<"):
		if found = readXML(value); found.Problem != "" && !isMRSS(value) {
			return false
		}
	case isEncodedMRSS(value):
		found.Problem = encodedTooOften
	case isUSRating(value):
		found.addRating(value, "")
	}
	d.beside.merge(found)
	return found.Document != "" || found.Problem != "" || len(found.Ratings)+len(found.foreign) > 0
}

func (d *resourceDraft) finish() Resource {
	resource := d.named
	if d.id != "" {
		d.beside.Document = ""
	}
	if d.beside.ID != "" && resource.Document == "" && strings.EqualFold(resource.ID, d.beside.Channel) {
		resource.askedAs, resource.ID = resource.ID, ""
	}
	resource.merge(d.beside)
	if resource.Name() == "" {
		return Resource{Problem: resource.Problem, Document: resource.Document}
	}
	resource.settleRatings()
	return resource
}
