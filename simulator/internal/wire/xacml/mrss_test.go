package xacml

import (
	"reflect"
	"strings"
	"testing"
)

func TestReadResource(t *testing.T) {
	rated := func(inner string) string {
		return `<rss xmlns:m="` + nsVideo + `" xmlns:i="urn:example"><channel><title>Cinema</title>` + inner + `</channel></rss>`
	}
	cinema := func(ratings ...string) Resource { return Resource{Channel: "Cinema", Ratings: ratings} }
	for value, want := range map[string]Resource{
		"\turn:tve:tms:1234\n": {ID: "urn:tve:tms:1234"},
		`<b>"A&E"</b>`:         {ID: `<b>"A&E"</b>`},
		episodeMRSS:            episode,
		WrapMRSS("A&E <HD>"):   {Channel: "A&E <HD>"},

		byteOrderMark + declaration("ISO-8859-1") + episodeMRSS:                          episode,
		edit(episodeMRSS, ` xmlns:media="`+nsMedia+`"`, ""):                              episode,
		edit(episodeMRSS, "mrss/", "mrss", "Cinema", " <![CDATA[Cinema]]> "):             episode,
		edit(episodeMRSS, "<item>", "<item><media:title>Other</media:title>"):            episode,
		edit(episodeMRSS, "<channel>", "<channel><image><title>Logo</title></image>"):    episode,
		edit(episodeMRSS, "</guid>", "</guid><media:group>", "</i", "</media:group></i"): episode,

		rated(`<m:rating scheme="URN:MPAA">r</m:rating><item><m:rating scheme="urn:v-chip">TV-99</m:rating></item>`): cinema("r", "TV-99"),
		rated(`<m:rating>Adult</m:rating><m:rating>PG</m:rating>`):                                                   cinema("TV-MA", "PG"),
		rated(`<m:rating scheme="urn:v-chip"/>`):                                                                     cinema(),
	} {
		if want.Channel != "" {
			want.Document = value
		}
		if got := ReadResource(value); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", value, got, want)
		}
	}
}

func TestUnreadableMRSS(t *testing.T) {
	for value, want := range map[string]string{
		"<!DOCTYPE rss>" + episodeMRSS:       "DOCTYPE",
		edit(episodeMRSS, "Cinema", "\nA&E"): "line 2: the XML is not well-formed",
		"<rss>" + strings.Repeat("<a>", 64):  "limit of 64",
		"<channel/>":                         `must be "rss"`,
	} {
		if got := ReadResource(value); !strings.Contains(got.Problem, want) || got.Name() != "" {
			t.Errorf("%s: got %+v, want the problem %s", value, got, want)
		}
	}
}

func TestResourceName(t *testing.T) {
	if id, channel := episode.Name(), (Resource{Channel: "Cinema"}).Name(); id != "ep-1" || channel != "Cinema" {
		t.Errorf("got %q and %q", id, channel)
	}
}
