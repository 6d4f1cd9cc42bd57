package xacml

import (
	"net/netip"
	"reflect"
	"strings"
	"testing"
)

func questionWith(text string) Question {
	return Question{
		Token: text, SubjectID: text, Action: text, IP: netip.MustParseAddr("2001:db8::1"),
		Resources: []Asked{{ID: text, Rating: "R"}, {ID: episodeMRSS}, {ID: WrapMRSS(text), Rating: "tv-14"}},
	}
}

func TestQuestionsReadBack(t *testing.T) {
	for text, read := range awkwardTexts {
		q := questionWith(text)
		want := Request{Token: read, SubjectID: read, Action: read, IP: q.IP, Resources: []Resource{
			{ID: read, Ratings: []string{"R"}}, episode, {Channel: read, Ratings: []string{"tv-14"}},
		}}
		if got := mustRead(t, string(AppendRequest(nil, q))); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
		query := AppendQuery(nil, Query{ID: "_1", Issuer: text, Destination: text, ReturnContext: true}, someTime, q)
		want.Form, want.Query = SOAP, Query{ID: "_1", Issuer: read, Destination: read, ReturnContext: true, Namespace: nsQuery}
		if got := mustRead(t, string(AppendEnvelope(nil, query))); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestPublishedTypes(t *testing.T) {
	q := Question{Resources: []Asked{{ID: "urn:tve:tms:1234"}, {ID: "News Now"}}, IP: netip.MustParseAddr("2001:db8::1"), PublishedTypes: true}
	bare, query := string(AppendRequest(nil, q)), string(AppendQuery(nil, Query{}, someTime, q))
	if strings.Count(bare, typeURI) != 1 || !strings.Contains(query, typeAddress) || !strings.Contains(query, ">[2001:db8::1]<") {
		t.Errorf("got\n%s\n%s", bare, query)
	}
	for _, doc := range []string{bare, query} {
		if got := mustRead(t, doc); got.IP != q.IP || len(got.Notes) > 0 {
			t.Errorf("got %+v", got)
		}
	}
}

func TestEmptyQuestion(t *testing.T) {
	want := Request{Action: "VIEW", Resources: []Resource{{}}}
	if got := mustRead(t, string(AppendRequest(nil, Question{}))); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}
