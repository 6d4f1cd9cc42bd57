package xacml

import (
	"strings"
	"testing"
)

func withHeader(entry string) string {
	return edit(envelopeXML(queryXML(cinemaXML)), "<s:Header/>", "<s:Header>"+entry+"</s:Header>")
}

func TestWhatIsLeftOutIsNoted(t *testing.T) {
	id := attributeXML(idResource, "Cinema")
	for want, doc := range map[string]string{
		`"urn:example:color" of Resource, with the value "red"`: requestXML(id + attributeXML("urn:example:color", "red")),
		`maxVCHIP" of Resource`:                                 requestXML(id + attributeXML(contentURN+"ratings:maxVCHIP", "TV-MA")),
		`#integer" does not fit the resource-id`:                requestXML(edit(id, "#string", "#integer")),
		`Version is "1.1"`:                                      edit(queryXML(cinemaXML), `"2.0"`, `"1.1"`),
		`Extensions are not read`:                               queryXML(cinemaXML + `<q:Extensions/>`),
		`"lang" of AttributeValue, with the value "en"`:         edit(cinemaXML, ">Cinema", ` lang="en">Cinema`),
		`the SOAP header "Trace"`:                               withHeader(`<Trace xmlns="urn:example" s:mustUnderstand="0"/>`),
		`the SOAP header "Route"`:                               withHeader(`<Route xmlns="urn:example" s:mustUnderstand="1" s:actor="urn:example:gateway"/>`),
	} {
		got := mustRead(t, doc)
		if problemOf(got) != "" || len(got.Departures) > 0 || len(got.Notes) != 1 || !strings.Contains(got.Notes[0], want) {
			t.Errorf("departures %q and notes %q, want one note with %s", got.Departures, got.Notes, want)
		}
	}
}

func problemOf(request Request) string { return request.Problem + request.Resources[0].Problem }

func TestWhatWouldChangeTheAnswerIsRefused(t *testing.T) {
	id, rating := attributeXML(idResource, "Cinema"), attributeXML(contentURN+"rating:vchip", "TV-MA")
	before := func(end, more string) string { return edit(cinemaXML, end, more+end) }
	for want, doc := range map[string]string{
		`more than one resource-id, "Cinema" and "Other"`: before("</Resource>", attributeXML(idResource, "Other")),
		`more than one resource-id, "Cinema" and "<rss`:   before("</Resource>", attributeXML(idResource, episodeMRSS)),
		`more than one action-id`:                         edit(cinemaXML, "VIEW", "VIEW</AttributeValue><AttributeValue>BUY"),
		`more than one subject-token`:                     before("</Subject>", attributeXML(idToken, "Ym9i")),
		`more than one ip-address`:                        before("</Subject>", attributeXML(idAddress, "192.0.2.5")),
		`more than one channel, "Cinema" and "Other"`:     requestXML(attributeXML(idResource, episodeMRSS) + attributeXML(contentURN+"tv-network", "Other")),
		`more than one id, "NewsNow" and "ep-1"`:          requestXML("<ResourceContent>" + episodeMRSS + "</ResourceContent>" + attributeXML(idResource, "NewsNow")),
		`"home" is not an IP address`:                     edit(cinemaXML, "192.0.2.4", "home"),
		`the scope is "Children"`:                         requestXML(id + attributeXML(idScope, "Children")),
		`brings a Policy`:                                 queryXML(cinemaXML + `<Policy xmlns="` + nsPolicy + `"/>`),
		`cannot be an attribute of Environment`:           before("</Environment>", rating),
		`cannot be an attribute of Resource`:              before("</Resource>", attributeXML(idAction, "BUY")),
		`unknown element "Rating"`:                        before("</Resource>", "<Rating>TV-MA</Rating>"),
		`is not in an AttributeValue`:                     before("</Resource>", edit(rating, "<AttributeValue>", "", "</AttributeValue>", "")),
		`the rating "R" as an XML attribute`:              edit(cinemaXML, ">Cinema", ` rating="R">Cinema`),
		`a second item`:                                   requestFor(edit(episodeMRSS, "</item>", "</item><item><guid>ep-2</guid></item>")),
		`a second channel`:                                requestFor(edit(episodeMRSS, "</rss>", "<channel/></rss>")),
		`a second guid`:                                   requestFor(edit(episodeMRSS, "</item>", "<guid>ep-2</guid></item>")),
		`"item" is not where`:                             requestFor(edit(episodeMRSS, "<item>", "</channel><item>", "</item></channel>", "</item>")),
		`"GUID" is not where`:                             requestFor(edit(episodeMRSS, "guid>", "GUID>")),
		`"guid" is not where`:                             requestFor(edit(episodeMRSS, "guid>", "media:guid>")),
		`a rating stands inside a title`:                  requestFor(edit(episodeMRSS, "Shift", "Shift<media:rating>R</media:rating>")),
		`encoded once too often`:                          requestXML(id + attributeXML("urn:example:mrss", escaped(escaped(episodeMRSS)))),
	} {
		if got := problemOf(mustRead(t, doc)); !strings.Contains(got, want) {
			t.Errorf("the problem is %q, want %s", got, want)
		}
	}
}

func TestMRSSBesideTheIDOfItsChannel(t *testing.T) {
	got := mustRead(t, requestXML("<ResourceContent>"+episodeMRSS+"</ResourceContent>"+attributeXML(idResource, "cinema"))).Resources[0]
	if got.ID != "ep-1" || got.Name() != "cinema" || got.Problem != "" {
		t.Errorf("got %+v", got)
	}
}

func TestMandatoryHeaderIsRefused(t *testing.T) {
	for _, value := range []string{"1", "true"} {
		got, err := readRequest([]byte(withHeader(`<Security xmlns="urn:example" s:mustUnderstand="`+value+`"/>`)), "")
		if err == nil || !strings.Contains(err.Error(), `"Security"`) || !got.NotUnderstood || got.Form != SOAP {
			t.Errorf("read %+v, %v", got, err)
		}
	}
}

func TestMRSSIsKeptAsSent(t *testing.T) {
	for _, value := range []string{episodeMRSS, escaped(episodeMRSS), " <![CDATA[" + episodeMRSS + "]]>"} {
		got, err := readRequest([]byte(requestFor(value)), "")
		if err != nil || got.Resources[0].Sent() != episodeMRSS {
			t.Errorf("read %+v, %v", got, err)
		}
	}
}
