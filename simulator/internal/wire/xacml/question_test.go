package xacml

import (
	"net/netip"
	"reflect"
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
		want.Form, want.Query = SOAP, Query{ID: "_1", Issuer: read, Destination: read, ReturnContext: true}
		if got := mustRead(t, string(AppendEnvelope(nil, query))); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestEmptyQuestion(t *testing.T) {
	want := Request{Action: "VIEW", Resources: []Resource{{}}}
	if got := mustRead(t, string(AppendRequest(nil, Question{}))); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}
