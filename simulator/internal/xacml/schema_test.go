package xacml

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func specs(t *testing.T) string {
	t.Helper()
	dir := os.Getenv("MVPDSIM_SPECS")
	if dir == "" {
		t.Skip("MVPDSIM_SPECS does not name the folder of schemas and requests")
	}
	return dir
}

func readSpecs(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(specs(t), pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files match %s: %v", pattern, err)
	}
	docs := make([]string, len(paths))
	for i, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		docs[i] = string(data)
	}
	return docs
}

// xmllint reports which documents are valid. The query's schema imports those of Request and Response.
func xmllint(t *testing.T, docs []string) []bool {
	t.Helper()
	schema := filepath.Join(specs(t), "xsd", "xacml-2.0-profile-saml2.0-v2-schema-protocol-wd-14.xsd")
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	dir := t.TempDir()
	paths := make([]string, len(docs))
	for i, doc := range docs {
		paths[i] = filepath.Join(dir, strconv.Itoa(i)+".xml")
		if err := os.WriteFile(paths[i], []byte(doc), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	// The exit status only says that some document is invalid.
	output, err := exec.CommandContext(t.Context(), "xmllint", append([]string{"--noout", "--nonet", "--schema", schema}, paths...)...).CombinedOutput()
	report := string(output)
	if !strings.Contains(report, " validate") {
		t.Fatalf("xmllint gave no verdict: %v\n%s", err, report)
	}
	valid := make([]bool, len(docs))
	for i, path := range paths {
		valid[i] = strings.Contains(report, path+" validates")
	}
	return valid
}

func TestWhatWeWriteIsValid(t *testing.T) {
	obligations := []scenarios.Obligation{{ID: "urn:example:a", Assignments: []scenarios.Assignment{{ID: "untyped"}}}}
	docs := []string{
		string(AppendResponse(nil, someResults)),
		string(AppendResponse(nil, []Result{{Decision: scenarios.Permit, Obligations: obligations}, {Decision: scenarios.NotApplicable, Obligations: obligations}})),
		string(AppendRequest(nil, Question{})),
		string(AppendRequest(nil, Question{Resources: []Asked{{}}})),
		string(AppendQuery(nil, Query{}, someTime, Question{})),
	}
	for text := range awkwardTexts {
		query := Query{ID: "_1", Issuer: text, Destination: "https://mvpd.example.com/?a&b", ReturnContext: true}
		docs = append(docs, string(AppendResponse(nil, resultsWith(text))), string(AppendRequest(nil, questionWith(text))),
			string(AppendQuery(nil, query, someTime, questionWith(text))))
	}
	for i, valid := range xmllint(t, docs) {
		if !valid {
			t.Errorf("not valid:\n%s", docs[i])
		}
	}
}

func TestDeparturesAreWhatXmllintRefuses(t *testing.T) {
	docs := append(readSpecs(t, "oasis-requests/*.xml"), readSpecs(t, "cases/requests/*.xml")...)
	for _, doc := range validRequests() {
		docs = append(docs, doc, queryXML(doc[afterDeclaration(doc):]))
	}
	for _, c := range departureCases() {
		docs = append(docs, c.doc)
	}
	for i, valid := range xmllint(t, docs) {
		request, err := ReadRequest([]byte(docs[i]), "")
		if clean := err == nil && len(request.Departures) == 0; clean != valid {
			t.Errorf("valid: %v, but error %v and departures %q for\n%s", valid, err, request.Departures, docs[i])
		}
	}
}

func TestPublishedRequestsTakeTheFastPath(t *testing.T) {
	for _, doc := range append(readSpecs(t, "oasis-requests/*.xml"), readSpecs(t, "cases/requests/*.xml")...) {
		if readable := walkStandard(doc, &requestReader{doc: doc}) == nil; checkPathsAgree(t, doc) != readable {
			t.Errorf("not on the fast path:\n%s", doc)
		}
	}
}
