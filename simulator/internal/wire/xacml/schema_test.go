package xacml

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

func TestWhatWeWriteIsValid(t *testing.T) {
	obligations := []scenarios.Obligation{{ID: "urn:example:a", Assignments: []scenarios.Assignment{{ID: "untyped"}}}}
	docs := []string{
		string(AppendResponse(nil, nil, someResults)),
		string(AppendResponse(nil, nil, []Result{{Decision: scenarios.Permit, Obligations: obligations}, {Decision: scenarios.NotApplicable, Obligations: obligations}})),
		string(AppendRequest(nil, Question{})),
		string(AppendRequest(nil, Question{Resources: []Asked{{}}})),
		string(AppendQuery(nil, Query{}, someTime, Question{})),
	}
	for text := range awkwardTexts {
		query := Query{ID: "_1", Issuer: text, Destination: "https://mvpd.example.com/?a&b", ReturnContext: true}
		docs = append(docs, string(AppendResponse(nil, nil, resultsWith(text))), string(AppendRequest(nil, questionWith(text))),
			string(AppendQuery(nil, query, someTime, questionWith(text))))
	}
	spectest.MustBeValid(t, docs...)
}

func TestDeparturesAreWhatXmllintRefuses(t *testing.T) {
	docs := append(spectest.Read(t, "oasis-requests/*.xml"), spectest.Read(t, "cases/requests/*.xml")...)
	for _, doc := range validRequests() {
		docs = append(docs, doc, queryXML(doc[len(markup.Declaration(doc)):]))
	}
	for _, c := range departureCases() {
		docs = append(docs, c.doc)
	}
	for i, valid := range spectest.Valid(t, docs...) {
		request, err := readRequest([]byte(docs[i]), "")
		if clean := err == nil && len(request.Departures) == 0; clean != valid {
			t.Errorf("valid: %v, but error %v and departures %q for\n%s", valid, err, request.Departures, docs[i])
		}
	}
}
