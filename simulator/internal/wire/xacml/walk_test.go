package xacml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// recorder takes any document, so that the two sources are compared also on what a reader would ignore.
type recorder struct{ events []string }

func (r *recorder) reset() { r.events = nil }

func (r *recorder) start(e *element) error {
	r.events = append(r.events, fmt.Sprintf("start %q %q at %d", e.name, e.attributes, e.offset))
	return nil
}

func (r *recorder) text(data string, offset int) {
	r.events = append(r.events, fmt.Sprintf("text %q at %d", data, offset))
}

func (r *recorder) end(offset int) error {
	r.events = append(r.events, fmt.Sprint("end at ", offset))
	return nil
}

func (r *recorder) strayDeclaration(offset int) {
	r.events = append(r.events, fmt.Sprint("declaration at ", offset))
}

// checkPathsAgree reports whether the fast path took doc, and fails if encoding/xml then reads it otherwise.
func checkPathsAgree(t *testing.T, doc string) bool {
	t.Helper()
	var fast, standard recorder
	if !walkFast(doc, &fast) {
		return false
	}
	if err := walkStandard(doc, &standard); err != nil || !slices.Equal(fast.events, standard.events) {
		t.Fatalf("%q\nfast:     %q\nstandard: %q, %v", doc, fast.events, standard.events, err)
	}
	first, second := &requestReader{doc: doc}, &requestReader{doc: doc}
	taken, err := walkFast(doc, first), walkStandard(doc, second)
	if taken != (err == nil) || !reflect.DeepEqual(first.request, second.request) {
		t.Fatalf("%q\nfast:     %+v, %v\nstandard: %+v, %v", doc, first.request, taken, second.request, err)
	}
	return taken
}

func TestTypicalRequestsTakeTheFastPath(t *testing.T) {
	for name, doc := range typicalRequests {
		if !checkPathsAgree(t, doc) {
			t.Errorf("%s does not", name)
		}
	}
	if !walkFast(episodeMRSS, &mrssReader{}) {
		t.Error("MRSS does not")
	}
}

// smallDocuments have one oddity each, and are short, so that a mutation is likely to land on it.
var smallDocuments = []string{
	`<a b="1" c='2'>x</a>`, `<a b="1"c="2"/>`, `<a b = "1"/>`, `<a b=1/>`, `<a b/>`, `<a b="<"/>`, `<a b="1" b="1"/>`, `<a b="`,
	"<a b='\r\n\t&#13;'>\r\r\n\r</a>", `<a>&lt;&#x3c;&#60;</a>`, `<a>&#xD800;</a>`, `<a>&#0;</a>`, `<a>&#X41;</a>`, `<a>&b;</a>`,
	`<a>]]></a>`, `<a>]]&gt;]</a>`, "<a><![CDATA[]]]]><![CDATA[\r]]><![CDATA[]]></a>", `<a><![CDATA[`, "<a>\xff</a>", "<a>\uFFFE</a>", "<a/>\x00",
	`<!----><a/>`, `<!--a--b--><a/>`, `<a/><!--->`, `<a/><!--a--->`, "<a/><!--\x01\xff-->", `<a></b>`, `</a>`, `<a/><a/>`, `<a?>`, `<a/ >`,
	`<p:a xmlns:p="u" p:b="1"><p:a xmlns:p=""/><q:a xml:b="1"/></p:a>`, `<a xmlns="u"><a xmlns=""/><a/></a>`, `<a:b:c/>`, `<:a/>`, `<a:/>`,
	`<xmlns xmlns="u"/>`, `<xmlns:a/>`, `<a xmlns:p="xmlns" p:b="1"/>`, `<a xmlns:xml="u" xmlns:xmlns="v" xml:b="1"/>`, `<?xml ?><a/>`,
}

func TestPathsAgreeOnSplicedDocuments(t *testing.T) {
	const rounds = 100_000
	random := rand.New(rand.NewPCG(1, 2))
	pick := func() (doc string, from, to int) {
		doc = smallDocuments[random.IntN(len(smallDocuments))]
		from = random.IntN(len(doc) + 1)
		return doc, from, from + random.IntN(len(doc)-from+1)
	}
	taken := 0
	for range rounds {
		host, cutFrom, cutTo := pick()
		donor, from, to := pick()
		doc := host[:cutFrom] + donor[from:to] + host[cutTo:]
		checkPathsAgree(t, doc)
		if walkFast(doc, &recorder{}) {
			taken++
		}
	}
	if taken < rounds/100 {
		t.Errorf("the fast path took only %d documents, too few to show anything", taken)
	}
}

func fuzzRequests(f *testing.F, seeds []string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		checkPathsAgree(t, string(body))
		request, err := ReadRequest(body, "")
		// A body's memory goes to the next request, so nothing that was read may point into it.
		reused := bytes.Clone(body)
		kept, keptErr := ReadRequest(reused, "")
		clear(reused)
		if !reflect.DeepEqual(kept, request) || fmt.Sprint(keptErr) != fmt.Sprint(err) {
			t.Fatalf("%+v, %v changed with the body, to %+v, %v", request, err, kept, keptErr)
		}
		if err != nil {
			syntax, ok := errors.AsType[*SyntaxError](err)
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
	seeds := append(slices.Clone(smallDocuments), "\xff\xfe<\x00a\x00/\x00>\x00", declaration("koi8-r")+"<a>\xe9</a>")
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
		checkPathsAgree(t, value)
		resource := ReadResource(value)
		if resource.Problem != "" && resource.Name() != "" || slices.Contains(resource.Ratings, "") {
			t.Fatalf("read %+v", resource)
		}
		wrapped := ReadResource(WrapMRSS(value))
		writable := utf8.ValidString(value) && !strings.ContainsFunc(value, func(r rune) bool { return !isXMLChar(r) })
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
		checkPathsAgree(t, string(body))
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
