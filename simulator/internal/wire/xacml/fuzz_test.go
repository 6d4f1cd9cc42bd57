package xacml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

func fuzzRequests(f *testing.F, seeds []string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		request, err := readRequest(body, "")
		// A body's memory goes to the next request, so nothing that was read may point into it.
		reused := bytes.Clone(body)
		kept, keptErr := readRequest(reused, "")
		clear(reused)
		if !reflect.DeepEqual(kept, request) || fmt.Sprint(keptErr) != fmt.Sprint(err) {
			t.Fatalf("%+v, %v changed with the body, to %+v, %v", request, err, kept, keptErr)
		}
		if err != nil {
			syntax, ok := errors.AsType[*markup.SyntaxError](err)
			if !ok || syntax.Line < 1 || syntax.Cause == "" || len(syntax.Cause) > 2000 {
				t.Fatalf("error %#v", err)
			}
			checkWellFormed(t, AppendSOAPFault(nil, ClientFault, err.Error()))
			return
		}
		again := mustRead(t, string(AppendRequest(nil, Question{Token: request.Token, SubjectID: request.SubjectID, IP: request.IP})))
		if again.Token != request.Token || again.SubjectID != request.SubjectID || again.IP != request.IP || len(request.Departures) > maxDepartures {
			t.Fatalf("read %+v, and then %+v", request, again)
		}
	})
}

func checkWellFormed(t *testing.T, doc []byte) {
	t.Helper()
	decoder := xml.NewDecoder(strings.NewReader(string(doc)))
	for {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			t.Fatalf("%v in %q", err, doc)
		}
	}
}

func FuzzRequest(f *testing.F) {
	seeds := []string{"", "<a></b>", "\xff\xfe<\x00a\x00/\x00>\x00", declaration("koi8-r") + "<a>\xe9</a>"}
	for _, doc := range typicalRequests {
		seeds = append(seeds, doc)
	}
	fuzzRequests(f, seeds)
}

func FuzzSOAP(f *testing.F) {
	seeds := []string{envelopeXML(""), envelopeXML(queryXML(`<Request xmlns="` + nsContext + `"/>`))}
	for _, c := range departureCases() {
		seeds = append(seeds, envelopeXML(c.doc), envelopeXML(queryXML(c.doc)))
	}
	fuzzRequests(f, seeds)
}

func FuzzMRSS(f *testing.F) {
	for _, seed := range []string{episodeMRSS, WrapMRSS("A&E"), "Cinema", "<rss><channel><media:rating>adult</media:rating></channel></rss>"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, value string) {
		resource := ReadResource(value)
		if resource.Problem != "" && resource.Name() != "" || slices.Contains(resource.Ratings, "") {
			t.Fatalf("read %+v", resource)
		}
		wrapped := ReadResource(WrapMRSS(value))
		writable := utf8.ValidString(value) && !strings.ContainsFunc(value, func(r rune) bool { return !markup.IsChar(r) })
		if wrapped.Problem != "" || writable && wrapped.Channel != strings.TrimSpace(value) {
			t.Fatalf("wrapped, it reads as %+v", wrapped)
		}
	})
}

func FuzzResponse(f *testing.F) {
	for _, seed := range append(answers(), string(AppendSOAPFault(nil, ClientFault, "no"))) {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		checkWellFormed(t, AppendResponse(nil, nil, resultsWith(string(body))))
		results, err := ReadResponse(body)
		if err != nil {
			return
		}
		again, err := ReadResponse(AppendResponse(nil, nil, results))
		if err != nil || !slices.EqualFunc(results, again, func(a, b Result) bool {
			return a.ResourceID == b.ResourceID && a.Decision == b.Decision && a.Status == b.Status
		}) {
			t.Fatalf("read %+v, and then %+v, %v", results, again, err)
		}
	})
}
