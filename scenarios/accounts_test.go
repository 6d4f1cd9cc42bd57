package scenarios_test

import (
	"encoding/csv"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestCSVAsPeopleSaveIt(t *testing.T) {
	const (
		names = "id,packages,zip,max_tv_rating\n"
		rows  = "alice,basic,02134,TV-14\nbob,,10001,\n"
		plain = names + rows
	)
	replace := func(old, replacement string) string { return strings.ReplaceAll(plain, old, replacement) }
	for name, text := range map[string]string{
		"semicolons":        replace(",", ";"),
		"tabs":              replace(",", "\t"),
		"pipes":             replace(",", "|"),
		"sep line":          "sep=;\n" + replace(",", ";"),
		"quoted sep line":   "\"sep=:\"\r\n" + replace(",", ":"),
		"CR":                replace("\n", "\r"),
		"no last line end":  strings.TrimSpace(plain),
		"header spelling":   " ID ,PACKAGES,Zip\u00a0,\"Max TV\nRating\"\n" + rows,
		"titles":            "Our \"test\" subscribers,,,\n\"Unclosed\nExported by:,Support,,\n,,,\n" + plain,
		"comments":          "# id,name: \"a remark\n" + names + "# it's 5\" wide,\"or so\n\"# a, b\",,,\n" + rows + "#",
		"code fence":        "```csv\n" + plain + "```\n",
		"empty rows":        replace("\n", "\n\n,,,\n \u00a0\n\"\",,,,,,\n"),
		"trailing columns":  replace("\n", ",,\n"),
		"leading column":    "," + replace("\n", "\n,"),
		"short rows":        replace("10001,", "10001"),
		"padding":           replace(",", " ,\u00a0"),
		"padded quotes":     replace("basic", ` " basic " `),
		"formula for text":  replace("02134", `="02134"`),
		"quoted formula":    replace("02134", `"=""02134"""`),
		"empty formula":     replace("bob,", `bob,=""`),
		"apostrophe":        replace("02134", "'02134"),
		"the static tokens": "token," + names + "YWxpY2U,alice,basic,02134,TV-14\n,bob,,10001\n",
	} {
		t.Run(name, func(t *testing.T) {
			folder(t, "t.csv", text)
			checkHolds(t, read(t, header+"packages: {basic: }\nsubscriber_files: t.csv"),
				`"subscribers":[{"id":"alice","username":"alice","packages":["basic"],"max_tv_rating":"TV-14","zip":"02134"},{"id":"bob","username":"bob","zip":"10001"}]`)
		})
	}
}

func TestCSVThatIsBroken(t *testing.T) {
	for text, want := range map[string][]string{
		"id,name,status\na,\"Al\nb,Bo,gone\n":     {"t.csv:2:1: a quote in this row is not closed", "t.csv:3:6: status"},
		"id,name\na,\"Al\" B\n":                   {"t.csv:2:1: a quote in this row"},
		"id,name,zip\na\"a,\"Al\nb,Bo\n":          {"t.csv:2:1: a quote in this row"},
		"id,Notes,zip\na,\",02134\nb,\",02134\n":  {"t.csv:2:3: this quote seems to run on"},
		"id,zip\na;02134\n":                       {`t.csv:2:1: "a;02134" stands alone`},
		"id,packages\na,basic,sports\n":           {"t.csv:2:9: this cell stands under no header"},
		"id,name,status\né,\"A\r\né\",gone\n":     {"t.csv:3:4: status"},
		"id\n" + strings.Repeat("n", 1<<20) + "n": {"s.yaml:3:19: cannot read t.csv: line 2 is longer than the limit of 1 MiB"},
	} {
		folder(t, "t.csv", text)
		checkMessages(t, mistakesIn(t, "subscriber_files: t.csv"), want...)
	}
}

var formulaAfterSemicolon = regexp.MustCompile(`;[ "]*[-=+@]`)

// checkWritten holds that a subscriber reads back unchanged, and that no cell is one that a spreadsheet would run.
func checkWritten(t *testing.T, text func() string) {
	t.Helper()
	want := subscribers.Subscriber{
		ID: subscribers.ID("a" + text() + "z"), Username: text() + "u", Password: text() + "p", Name: text(), Household: text(), Status: subscribers.Active,
		Tokens: []string{text() + "1", text() + "2"}, Attributes: map[string]string{text(): text(), text(): text()},
	}
	var written strings.Builder
	must(t, subscribers.WriteCSV(&written, slices.Values([]subscribers.Subscriber{want})))
	folder(t, "t.csv", written.String())
	if got := slices.Collect(read(t, header+"subscriber_files: t.csv").Subscribers.Listed()); !reflect.DeepEqual(got, []subscribers.Subscriber{want}) {
		t.Fatalf("%s\n got %#v\nwant %#v", &written, got, want)
	}
	table, err := csv.NewReader(strings.NewReader(written.String())).ReadAll()
	must(t, err)
	for _, cell := range slices.Concat(table...) {
		if strings.IndexAny(cell, "=+-@\t\r") == 0 || formulaAfterSemicolon.MatchString(cell) {
			t.Fatalf("the cell %q is not safe", cell)
		}
	}
}

func TestAnySubscriberReadsBack(t *testing.T) {
	pieces := []string{
		"a", "id", "É", "02134", "1.23E+11", "7.0", "#N/A", "sep=", "```", " ", "\u00a0", "\ufeff", "\t", "\r", "\n", "\x00", "\xff",
		",", ";", "|", `"`, `""`, "'", `\`, "=", "+", "-", "@", "#", "# ", `="`, `'"`, ".",
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 150 {
		checkWritten(t, func() (text string) {
			for range random.IntN(4) {
				text += pieces[random.IntN(len(pieces))]
			}
			return text
		})
	}
}

func FuzzWriteCSV(f *testing.F) {
	f.Add("alice", "=1+1", "a;b")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		texts, next := []string{a, b, c}, 0
		checkWritten(t, func() string { next++; return texts[next%3] })
	})
}
