package xacml

import (
	"encoding/base64"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

func itemWith(inner string) string {
	return `<rss xmlns:m="` + nsMedia + `"><channel><title>Cinema</title><item>` + inner + `</item></channel></rss>`
}

// outcome gives the levels that count, "unknown" for a value that is handed on unread, and "ignored".
func outcome(r Resource) string {
	var words []string
	for _, value := range r.Ratings {
		switch rating, err := subscribers.ParseRating(value); {
		case err != nil:
			words = append(words, "unknown")
		case rating != subscribers.Unrated:
			words = append(words, string(rating))
		}
	}
	return strings.Join(append(words, slices.Repeat([]string{"ignored"}, len(r.IgnoredRatings))...), " ")
}

func TestRatingValues(t *testing.T) {
	for scheme, values := range map[string]map[string][]string{
		"urn:v-chip": {
			"TV-MA":       {"tv_ma", "TV–MA", "TV.MA", "TV-MA (language)", "NR (TV-MA)", "TV-MA [FV]", "TV-MA (coarse language &amp; graphic violence)", "urn:v-chip:tv-ma", "US-TV-MA", "us-tv|MA", "adult", "18+", "16+"},
			"TV-14":       {"TV-14-DLV", "14+", "13+"},
			"TV-14 R":     {"TV-14, R", "TV-14/R", "TV-14 (R)", "TV-14 [R]", "TV-14 (L, R)", "TV-14 (V) R", "TV-14 R"},
			"TV-14 TV-MA": {"TV-14 (TV-MA)", "TV-14 (TV-MA (L))"},
			"TV-PG NC-17": {"TV-PG (NC-17)"},
			"TV-Y":        {"C"},
			"TV-Y7":       {"C8", "8+"},
			"PG-13":       {"14A", "USA:PG-13", "pg 13", "PG-13 (some violence)"},
			"R":           {"18A", "Rated R", "Unrated (R)", "(R)", "R (L, V)", "r"},
			"NC-17":       {"X", "x", "XXX"},
			"":            {"", "U", "ur", "N/A", "TV-NR", "Not Yet Rated", "not rated", "NR", "E", "Exempt"},
			"unknown":     {"TV-99", "TV-14, banana", "15", "A", "-", "TV-14 (18)", "TV-14 (MA)", "NR (mature)", "NR V", "TV-14 (V) banana", "(L)", "TV-14 (strong)", "()"},
		},
		"urn:ca-chvrs": {"NC-17": {"R", "A"}, "R": {"18A"}, "PG": {"pg"}, "unknown": {"19Z"}},
		"urn:bbfc":     {"TV-MA": {"TV-MA"}, "NC-17": {"nc17"}, "unknown": {"PG", "R", "U", "18", "X", "TV-MA (gore)"}},
		"urn:mpa":      {"R": {"R"}},
		"urn:example":  {"unknown": {"Rated TV-MA for violence", "com.android.tv/US_TV/US_TV_MA"}},
		"":             {"R": {"R"}, "NC-17": {"X"}, "": {"nonadult"}, "unknown": {"mature"}},
	} {
		for want, spellings := range values {
			for _, value := range spellings {
				if got := outcome(ReadResource(itemWith(`<m:rating scheme="` + scheme + `">` + value + `</m:rating>`))); got != want {
					t.Errorf("%q under %q: got %q, want %q", value, scheme, got, want)
				}
			}
		}
	}
}

func TestRatingsInMRSS(t *testing.T) {
	for inner, want := range map[string]string{
		`<m:rating scheme="urn:bbfc">18</m:rating><m:rating>TV-G</m:rating>`:                      "TV-G ignored",
		`<m:rating scheme="urn:bbfc">18</m:rating><m:rating>NR</m:rating>`:                        "unknown",
		`<m:rating scheme="urn:example">TV-MA for gore</m:rating><m:rating>TV-G</m:rating>`:       "unknown TV-G",
		`<category domain="decorating">Homes</category><userRating>4.5</userRating>`:              "",
		`<m:community><m:starRating average="3.5" max="5"/></m:community>`:                        "",
		`<x:rating xmlns:x="https://search.yahoo.com/mrss/" scheme="urn:v-chip">TV-MA</x:rating>`: "TV-MA",
		`<x:rating xmlns:x="urn:example" scheme="MPAA">R</x:rating>`:                              "R",
		`<undeclared:Rating>TV-MA</undeclared:Rating>`:                                            "TV-MA",
		`<rating>R</rating>`:                                                   "R",
		`<contentRating>R</contentRating>`:                                     "R",
		`<m:rating scheme="urn:vchip" value="TV-MA"/>`:                         "TV-MA",
		`<m:category scheme="urn:mpaa">R</m:category>`:                         "R",
		`<m:content rating="TV-MA"/>`:                                          "TV-MA",
		`<ratings><rating>G</rating><rating>R</rating></ratings>`:              "G R",
		`<m:group><m:content><m:rating>TV-MA</m:rating></m:content></m:group>`: "TV-MA",
		`<rating>TV-MA<ratingReason>gore</ratingReason>R</rating>`:             "TV-MA R",
		`<rating>(PICS-1.1 l r)</rating>`:                                      "unknown",
		`<category domain="urn:mpaa">R</category>`:                             "R",
		`<category domain="https://us.tv.example.com">Drama</category>`:        "",
		`<meta name="rating" content="TV-MA"/>`:                                "TV-MA",
		`<meta name="maxRating" content="TV-MA"/>`:                             "",
		`<meta name="title" content="TV-MA"/>`:                                 "",
		`<param name="rating">R</param>`:                                       "R",
		`<param name="level">tv_ma</param>`:                                    "TV-MA",
		`<certification>NC-17</certification>`:                                 "NC-17",
		`<certification>15</certification>`:                                    "unknown",
		`<parentalGuidance> <![CDATA[TV-]]>MA </parentalGuidance>`:             "TV-MA",
		`<advisory>TV-MA</advisory>`:                                           "TV-MA",
		`<a><b c="PG-13"/></a>`:                                                "PG-13",
		`<m:adult>true</m:adult>`:                                              "TV-MA",
		`<m:adult>false</m:adult>`:                                             "",
		`<category>R</category>`:                                               "",
		`<m:keywords>drama, TV-MA</m:keywords>`:                                "",
		`<rating system="TVPG" value="TV-MA">TV-G</rating>`:                    "TV-MA TV-G",
		`<guid>TV-MA</guid><m:title>NC-17</m:title><description><b>TV-MA</b></description><a assetId="TV14"/>`: "",
		`<link>https://example.com/tv-ma</link><category>TV Magazine</category>`:                               "",
		`<mpaaRating>R</mpaaRating><mpaaRatingReason>violence</mpaaRatingReason>`:                              "R",
		`<m:rating scheme="urn:v-chip:subrating">V</m:rating>`:                                                 "",
		`<ratingSystem>TVPG</ratingSystem><rating>TV-Y</rating>`:                                               "TV-Y",
		`<rating system="MPAA"><value>R</value></rating>`:                                                      "R",
		`<field type="rating">15</field><m:category scheme="urn:ratings">18</m:category>`:                      "unknown unknown",
		`<App_Data Name="Rating" Value="R"/>`:                                                                  "R",
		`<App_Data Name="Title" Value="TV-MA"/>`:                                                               "",
		`<m:rating m:scheme="urn:bbfc">18</m:rating>`:                                                          "unknown",
		`<m:rating scheme="urn:v-chip:tv-ma"/>`:                                                                "TV-MA",
		`<m:rating scheme="urn:tvpg">TV-Y</m:rating>`:                                                          "TV-Y",
		`<movieRating>R</movieRating><parentalRating>PG</parentalRating>`:                                      "R PG",
		`<rating system="Motion Picture Association">R</rating>`:                                               "R",
		`<category>urn:mpaa:r</category><category>MPAA: X</category>`:                                          "R NC-17",
		`<cinemax_rating>TV-MA</cinemax_rating><IMAX_RATING>NC-17</IMAX_RATING>`:                               "TV-MA NC-17",
		`<viewerMaxRating>TV-MA</viewerMaxRating><USER_MAX_RATING>R</USER_MAX_RATING>`:                         "",
		`<maxRating>TV-MA</maxRating>`:                                                                         "",
		`<title>TV-MA</title><operatingSystem>Linux</operatingSystem>`:                                         "",
	} {
		if got := outcome(ReadResource(itemWith(inner))); got != want {
			t.Errorf("%s: got %q, want %q", inner, got, want)
		}
	}
}

func TestRatingsInRequests(t *testing.T) {
	id := attributeXML(idResource, "Cinema")
	with := func(more string) string { return requestXML(id + more) }
	for doc, want := range map[string]string{
		requestXML(attributeXML(idResource, itemWith(`<m:rating scheme="urn:bbfc">18</m:rating>`)) + attributeXML(contentURN+"rating:mpaa", "G")): "G ignored",
		with(attributeXML(contentURN+"rating:urn:v-chip", "TV-MA")):                                                                               "TV-MA",
		with(attributeXML(contentURNOLCA+"rating:urn:mpaa", "R")):                                                                                 "R",
		with(attributeXML(contentURN+"rating", "R")):                                                                                              "R",
		with(attributeXML("urn:example:advisory", "tv ma")):                                                                                       "TV-MA",
		with(attributeXML("urn:example:advisory", "<rating>TV-MA</rating>")):                                                                      "TV-MA",
		with(attributeXML("urn:example:mrss", escaped(episodeMRSS))):                                                                              "TV-14",
		with(attributeXML("urn:example:cinemax-app:rating", "TV-MA")):                                                                             "TV-MA",
		requestXML("<ResourceContent>" + escaped("<rating>R</rating>") + "</ResourceContent>" + id):                                               "R",
		requestXML("<ResourceContent>TV-MA</ResourceContent>" + id):                                                                               "TV-MA",
		with(attributeXML("urn:example:letter", "R")):                                                                                             "",
		with(attributeXML(contentURN+"rating:urn:mpaa", "TV-99")):                                                                                 "unknown",
		with(attributeXML(contentURN+"rating:other", "X")):                                                                                        "unknown",
		with(attributeXML(contentURN+"ratings:maxVCHIP", "TV-MA")):                                                                                "",
		requestXML("<ResourceContent>" + episodeMRSS + "</ResourceContent>" + id):                                                                 "TV-14",
		requestXML("<ResourceContent><rating>R</rating></ResourceContent>" + id):                                                                  "R",
	} {
		if got := outcome(mustRead(t, doc).Resources[0]); got != want {
			t.Errorf("got %q, want %q for\n%s", got, want, doc)
		}
	}
}

func TestEncodedMRSSIsNoPlainID(t *testing.T) {
	doc := itemWith(`<m:rating scheme="urn:v-chip">TV-MA</m:rating>`)
	inBase64 := base64.StdEncoding.EncodeToString([]byte(doc))
	for _, id := range []string{
		escaped(doc), escaped(escaped(doc)), url.QueryEscape(doc), url.PathEscape(url.PathEscape(doc)), inBase64, url.QueryEscape(inBase64),
		base64.RawURLEncoding.EncodeToString([]byte("\n" + doc)), "<item><rating>TV-MA</rating></item>", escaped(doc[:len(doc)-3]),
	} {
		if got := ReadResource(id); got.Problem == "" || got.Name() != "" {
			t.Errorf("%s: got %+v", id, got)
		}
	}
	for _, id := range []string{"PCET-the-long-name-of-a-network", "<b>The Weather Channel</b>", "&lt;a name with brackets&gt;"} {
		if got := ReadResource(id); got.ID != id {
			t.Errorf("%s: got %+v", id, got)
		}
	}
}

func FuzzRating(f *testing.F) {
	for _, seed := range []string{"TV-MA (L,S)", "us-tv|MA", "14+", "N/A", "TV-14, R", "NR (R)", "%3Crating%3ER%3C/rating%3E"} {
		f.Add(seed, "urn:v-chip")
	}
	f.Fuzz(func(t *testing.T, value, scheme string) {
		if got := ReadResource(value); got.Document == "" && got.ID != strings.TrimSpace(value) {
			t.Fatalf("the id %q changed", value)
		}
		ratings, understood := readRatings(value, systemOf(scheme))
		for _, rating := range ratings {
			if _, err := subscribers.ParseRating(rating); err != nil || !understood {
				t.Fatalf("read %q: %v", ratings, err)
			}
		}
	})
}
