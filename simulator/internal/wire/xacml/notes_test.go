package xacml

import (
	"strings"
	"testing"
)

func withHeader(entry string) string {
	return edit(envelopeXML(queryXML(cinemaXML)), "<s:Header/>", "<s:Header>"+entry+"</s:Header>")
}

func TestWhatIsLeftOutIsNoted(t *testing.T) {
	id, address := attributeXML(idResource, "Cinema"), attributeXML(idAddress, "192.0.2.4")
	for want, doc := range map[string]string{
		`a second resource-id, "Other"`:                          requestXML(id + attributeXML(idResource, "Other")),
		`a second resource-id, "ep-1"`:                           requestXML(id + attributeXML(idResource, episodeMRSS)),
		`a second action-id, "BUY"`:                              edit(cinemaXML, "VIEW", "VIEW</AttributeValue><AttributeValue>BUY"),
		`a second ip-address`:                                    edit(cinemaXML, address, address+attributeXML(idAddress, "192.0.2.5")),
		`resource:scope" of Resource, with the value "Children"`: requestXML(id + attributeXML(xacmlURN+"resource:scope", "Children")),
		`#integer" does not fit the resource-id`:                 requestXML(edit(id, "#string", "#integer")),
		`Version is "1.1"`:                                       edit(queryXML(cinemaXML), `"2.0"`, `"1.1"`),
		`Policy is not read`:                                     queryXML(cinemaXML + `<Policy xmlns="` + nsPolicy + `"/>`),
		`several channels or items`:                              requestFor(edit(episodeMRSS, "</item>", "</item><item><guid>ep-2</guid></item>")),
		`an item outside its channel`:                            requestFor(edit(episodeMRSS, "<item>", "</channel><item>", "</item></channel>", "</item>")),
		`with capitals`:                                          requestFor(edit(episodeMRSS, "guid>", "GUID>")),
		`in another namespace`:                                   requestFor(edit(episodeMRSS, "guid>", "media:guid>")),
		`a rating inside a title`:                                requestFor(edit(episodeMRSS, "Shift", "Shift<media:rating>R</media:rating>")),
		`"rating" of AttributeValue, with the value "R"`:         edit(cinemaXML, ">Cinema", ` rating="R">Cinema`),
		`the tv-network "Other"`:                                 requestXML(attributeXML(idResource, episodeMRSS) + attributeXML(contentURN+"tv-network", "Other")),
		`MRSS in ResourceContent`:                                requestXML("<ResourceContent>" + episodeMRSS + "</ResourceContent>" + id),
		`the SOAP header "Trace"`:                                withHeader(`<Trace xmlns="urn:example" s:mustUnderstand="0"/>`),
		`the SOAP header "Route"`:                                withHeader(`<Route xmlns="urn:example" s:mustUnderstand="1" s:actor="urn:example:gateway"/>`),
	} {
		checkPathsAgree(t, doc)
		got := mustRead(t, doc)
		if len(got.Departures) > 0 || len(got.Notes) != 1 || !strings.Contains(got.Notes[0], want) {
			t.Errorf("departures %q and notes %q, want one note with %s", got.Departures, got.Notes, want)
		}
	}
}

func TestMandatoryHeaderIsRefused(t *testing.T) {
	for _, value := range []string{"1", "true"} {
		got, err := ReadRequest([]byte(withHeader(`<Security xmlns="urn:example" s:mustUnderstand="`+value+`"/>`)), "")
		if err == nil || !strings.Contains(err.Error(), `"Security"`) || !got.NotUnderstood || got.Form != SOAP {
			t.Errorf("read %+v, %v", got, err)
		}
	}
}

func TestMRSSIsKeptAsSent(t *testing.T) {
	for _, value := range []string{episodeMRSS, escaped(episodeMRSS), " <![CDATA[" + episodeMRSS + "]]>"} {
		got, err := ReadRequest([]byte(requestFor(value)), "")
		if err != nil || got.Resources[0].Sent() != episodeMRSS {
			t.Errorf("read %+v, %v", got, err)
		}
	}
}
