package subscribers

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func written(t testing.TB, all []Subscriber) string {
	t.Helper()
	var text strings.Builder
	if err := WriteCSV(&text, slices.Values(all)); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

var formulaAfterSemicolon = regexp.MustCompile(`;[ "]*[-=+@]`)

// checkWritten holds that subscribers read back unchanged, and that encoding/csv finds no cell in them
// that a spreadsheet would run.
func checkWritten(t *testing.T, want []Subscriber) {
	t.Helper()
	text := written(t, want)
	if got, errs := read(text); errs != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("%s\nerrors %v\n got %#v\nwant %#v", text, errs, got, want)
	}
	table, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(table) != len(want)+1 {
		t.Fatalf("encoding/csv finds %d rows, %v, in\n%s", len(table), err, text)
	}
	for _, cell := range slices.Concat(table...) {
		if strings.IndexAny(cell, "=+-@\t\r") == 0 || formulaAfterSemicolon.MatchString(cell) {
			t.Fatalf("cell %q is not safe", cell)
		}
	}
}

func subscriberOf(text func() string) Subscriber {
	return Subscriber{
		ID: ID(text() + text()), Username: text(), Password: text(), Name: text(), Zip: text(), Household: text(),
		Packages: []string{text()}, Channels: []string{text(), text()}, Tokens: []string{text(), text(), text()},
		Attributes: map[string]string{text(): text(), text(): text()},
	}
}

func TestWriteCSVWritesOrdinaryValuesPlainly(t *testing.T) {
	const want = "id,username,password,name,status,packages,channels,max_tv_rating,max_movie_rating,block_unrated," +
		"zip,household,home_networks,tokens,token,purchases,attributes.Plan,attributes.language\n" +
		`Alice,ali,secret,Alice Example,suspended,"basic;sports",Cinema,TV-14,PG-13,true,` +
		`02134,h-1,"192.0.2.0/24;2001:db8::/32",{Base64 Data},QWxpY2U=,Big Bout=..2040-05-02T00:00:00Z,gold,en` + "\n"
	all := []Subscriber{fullSubscriber(t)}
	if got := written(t, all); got != want {
		t.Errorf("got\n%s", got)
	}
	checkWritten(t, all)
	checkWritten(t, nil)
}

func TestAnySubscriberReadsBack(t *testing.T) { checkRandomSubscribers(t, 300) }

func checkRandomSubscribers(t *testing.T, files int) {
	pieces := []string{
		"a", "id", "É", "02134", "1.23E+11", "7.0", "#N/A", "sep=", "```", " ", "\u00a0", "\ufeff", "\t", "\r", "\n", "\x00", "\xff",
		",", ";", "|", `"`, `""`, "'", `\`, "=", "+", "-", "@", "#", "# ", `="`, `'"`, ".",
	}
	random := rand.New(rand.NewPCG(1, 2))
	text := func() (text string) {
		for range random.IntN(4) {
			text += pieces[random.IntN(len(pieces))]
		}
		return text
	}
	for range files {
		if all := []Subscriber{subscriberOf(text), subscriberOf(text)}; all[0].ID != "" && all[1].ID != "" {
			checkWritten(t, all)
		}
	}
}

func TestManyAttributeNamesShareAColumn(t *testing.T) {
	var all []Subscriber
	for i := range 3 * maxAttributeColumns {
		all = append(all, Subscriber{ID: ID(fmt.Sprint(i)), Attributes: map[string]string{fmt.Sprint("name", i): "x"}})
	}
	checkWritten(t, all)
	if got := strings.Count(written(t, all), attributePrefix); got != maxAttributeColumns {
		t.Errorf("%d attribute columns", got)
	}
}

func TestWriteCSVReportsLoss(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	if err := WriteCSV(closed, slices.Values([]Subscriber{{ID: "a"}})); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a closed pipe gives %v", err)
	}
	spent := false
	once := func(yield func(Subscriber) bool) {
		if !spent {
			spent = true
			yield(Subscriber{ID: "a"})
		}
	}
	if WriteCSV(io.Discard, once) == nil {
		t.Error("a single-use sequence is written as an empty file")
	}
}

func FuzzWriteCSV(f *testing.F) {
	f.Add("alice", "=1+1", "a;b")
	f.Add(" ", `'"x"`, "")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		texts, next := []string{a, b, c}, 0
		if s := subscriberOf(func() string { next++; return texts[next%3] }); s.ID != "" {
			checkWritten(t, []Subscriber{s})
		}
	})
}
