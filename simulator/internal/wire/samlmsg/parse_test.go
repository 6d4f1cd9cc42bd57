package samlmsg_test

import (
	"bytes"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

func numbered(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func nested(depth int) string {
	return strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth)
}

func TestParseRefusals(t *testing.T) {
	for _, c := range []struct{ doc, want string }{
		{"", "line 1: the document has no element"},
		{"\n<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", "line 2: a DOCTYPE"},
		{"<a>\n<b>\n</a>", "line 3: the XML is not well-formed: <b> is closed by </a>"},
		{"<a><b>", "ends inside <b>"},
		{"<a/></a>", "closes nothing"},
		{"<?xml version='1.1'?><a/>", "unsupported version"},
		{"<a/><a/>", "second root"},
		{"<a/>text", "outside the root"},
		{"<a>\xe9</a>", "invalid UTF-8"},
		{"<a b='1' b='2'/>", `"b" twice`},
		{"<p:a/>", "prefix of p:a is not declared"},
		{"<a p:b=''/>", "prefix of p:b is not declared"},
		{"<:a/>", "misplaced colon"},
		{nested(65), "deeper than the limit of 64"},
		{"<a" + numbered(" b%d=''", 100_000) + "/>", "limit of 64 attributes"},
		{"<a>" + strings.Repeat("<b/>", 100_000) + "</a>", "more than 100000 elements"},
		{"<a" + numbered(" xmlns:p%d='u'", 40) + "><a" + numbered(" xmlns:q%d='u'", 40) + "/></a>", "more than 64 namespace"},
		{"<a xmlns='" + strings.Repeat("u", 257) + "'/>", "longer than 256 bytes"},
		{strings.Repeat(" ", 8<<20) + "<a/>", "larger than 8 MiB"},
	} {
		_, err := samlmsg.Parse([]byte(c.doc))
		wantError(t, err, c.want)
	}
}

func TestParseReads(t *testing.T) {
	for doc, want := range map[string]string{
		"\ufeff<?xml version='1.0' encoding='UTF-16'?><a>é</a>\n": "<a>é</a>",
		"<?xml version='1.0' encoding='ISO-8859-1'?><a>é</a>":     "<a>é</a>",
		"<a>x<!-- -->y<![CDATA[<z>]]></a>":                        "<a>xy&lt;z&gt;</a>",
		"<a\nb='1\r\n2\t3&#10;4'/>":                               `<a b="1 2 3&#xA;4"/>`,
		nested(64):                                                strings.Replace(nested(64), "<a></a>", "<a/>", 1),
	} {
		if got := string(samlmsg.Marshal(must(samlmsg.Parse([]byte(doc))))); got != want {
			t.Errorf("%q gave %q, want %q", doc, got, want)
		}
	}
}

func TestKeptValuesDoNotKeepTheDocument(t *testing.T) {
	const documents, size = 16, 1 << 20
	doc := []byte(`<a ID="_1">issuer<!--` + strings.Repeat(" ", size) + `--></a>`)
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before := heap()
	var kept []string
	for range documents {
		root := must(samlmsg.Parse(doc))
		kept = append(kept, root.SelectAttrValue("ID", ""), root.Text())
	}
	if grown := heap() - before; grown > documents*size/2 {
		t.Errorf("%q hold %d bytes", kept, grown)
	}
}

func TestFindDetachesWithNamespaces(t *testing.T) {
	root := must(samlmsg.Parse([]byte(`<a xmlns="urn:a" xmlns:p="urn:outer"><b/><c xmlns:p="urn:p"><p:b n="1"><d/></p:b><p:b n="2"/></c></a>`)))
	found := samlmsg.Find(root, "urn:p", "b")
	if got := string(samlmsg.Marshal(found)); got != `<p:b n="1" xmlns:p="urn:p" xmlns="urn:a"><d/></p:b>` || found.Parent() != nil {
		t.Errorf("got %s", got)
	}
	if samlmsg.Find(root, "urn:a", "a") == nil || samlmsg.Find(root, "urn:outer", "b") != nil {
		t.Error("want the root itself found, and nothing in a namespace that no element has")
	}
}

func FuzzParse(f *testing.F) {
	s := samlmsg.Sealer{Keys: store()}
	f.Add(query())
	f.Add([]byte(permit))
	f.Add([]byte("<a xmlns='u' xmlns:p='v' p:b='\t&#9;'><?c d?><p:e xmlns=''>&#13;<![CDATA[]]]]></p:e></a>"))
	f.Add(login(s))
	certs := trust(ours())
	f.Fuzz(func(t *testing.T, doc []byte) {
		root, err := samlmsg.Parse(doc)
		if err != nil {
			return
		}
		written := samlmsg.Marshal(root)
		again, err := samlmsg.Parse(written)
		if err != nil || !bytes.Equal(samlmsg.Marshal(again), written) {
			t.Fatalf("%q does not read back the same: %v", written, err)
		}
		if signed, err := samlmsg.Verify(root, certs); err == nil && signed.FindElement("//NameID[text()='alice']") == nil {
			t.Fatalf("verified what was never signed: %q", doc)
		}
	})
}

// BenchmarkCostliestShape signs an echoed request at the limits: ten times the elements should take ten times as long.
func BenchmarkCostliestShape(b *testing.B) {
	for _, count := range []int{9_900, 99_000} {
		doc := []byte("<a" + numbered(" xmlns:p%d='urn:p'", 64) + ">" + strings.Repeat("<p63:b/>", count) + "</a>")
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			s := samlmsg.Sealer{Keys: store()}
			ours()
			for b.Loop() {
				must(s.Decision(header(), []byte(permit), must(samlmsg.Parse(doc)), false))
			}
		})
	}
}
