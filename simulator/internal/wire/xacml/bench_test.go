package xacml

import (
	"slices"
	"strconv"
	"testing"
)

func BenchmarkReadRequest(b *testing.B) {
	for _, name := range []string{"plain", "misspelt", "MRSS escaped", "SOAP"} {
		b.Run(name, func(b *testing.B) { benchmarkRead(b, typicalRequests[name], false) })
	}
	// A space before the equals sign leaves a tag to encoding/xml.
	b.Run("encoding-xml", func(b *testing.B) { benchmarkRead(b, edit(cinemaXML, `="`, ` ="`), false) })
}

func BenchmarkHostileRequest(b *testing.B) {
	for name, c := range hostileRequests() {
		b.Run(name, func(b *testing.B) { benchmarkRead(b, c.doc, c.refused) })
	}
}

func benchmarkRead(b *testing.B, doc string, refused bool) {
	body := []byte(doc)
	b.ReportAllocs()
	b.SetBytes(int64(len(body)))
	for b.Loop() {
		if _, err := readRequest(body, "text/xml"); (err != nil) != refused {
			b.Fatal(err)
		}
	}
}

func BenchmarkAppendResponse(b *testing.B) {
	buffer := make([]byte, 0, 4096)
	b.ReportAllocs()
	for b.Loop() {
		buffer = AppendResponse(buffer[:0], nil, someResults[:1])
	}
}

// BenchmarkPreauthorize is a broker's side of a query for five resources.
func BenchmarkPreauthorize(b *testing.B) {
	question, results := Question{Token: "YWxpY2U="}, slices.Repeat(someResults[:1], 5)
	for i := range results {
		results[i].ResourceID += strconv.Itoa(i)
		question.Resources = append(question.Resources, Asked{ID: results[i].ResourceID})
	}
	answer := AppendResponse(nil, nil, results)
	b.ReportAllocs()
	for b.Loop() {
		AppendRequest(nil, question)
		read, err := ReadResponse(answer)
		if err != nil || slices.Contains(Match(question.Resources, read), -1) {
			b.Fatal(read, err)
		}
	}
}
