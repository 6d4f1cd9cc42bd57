package subscribers

import (
	"reflect"
	"strings"
	"testing"
)

const (
	maxCells    = 20_000
	maxRowBytes = 1 << 20
	longRow     = "this cell takes the row past the limit of 1 MiB: shorten it"
)

func read(text string) (all []Subscriber, errs []*CSVError) {
	for row, err := range ReadCSV(text) {
		if err != nil {
			errs = append(errs, err)
		} else {
			all = append(all, row.Subscriber)
		}
	}
	return all, errs
}

func TestReadCSVAsPeopleSaveIt(t *testing.T) {
	const (
		header = "id,packages,zip,max_tv_rating\n"
		rows   = "alice,basic,02134,TV-14\nbob,,10001,\n"
		plain  = header + rows
	)
	want := []Subscriber{{ID: "alice", Packages: []string{"basic"}, Zip: "02134", MaxTVRating: TV14}, {ID: "bob", Zip: "10001"}}
	replace := func(old, replacement string) string { return strings.ReplaceAll(plain, old, replacement) }
	for name, text := range map[string]string{
		"plain":             plain,
		"semicolons":        replace(",", ";"),
		"tabs":              replace(",", "\t"),
		"pipes":             replace(",", "|"),
		"sep line":          "sep=;\n" + replace(",", ";"),
		"quoted sep line":   "\"sep=:\"\r\n" + replace(",", ":"),
		"CRLF":              replace("\n", "\r\n"),
		"CR":                replace("\n", "\r"),
		"no last line end":  strings.TrimSpace(plain),
		"header spelling":   " ID ,PACKAGES,Zip\u00a0,\"Max TV\nRating\"\n" + rows,
		"titles":            "Our \"test\" subscribers,,,\n\"Unclosed\nExported by:,Support,,\nID,4711\n,,,\n" + plain,
		"comments":          "# id,name: \"a remark\n" + header + "# it's 5\" wide, or so\n\"# a, b\",,,\n" + rows + "#",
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
		"rating spelling":   replace("TV-14", "tv_14"),
		"end-of-file mark":  plain + "\x1a",
		"the static tokens": "token," + header + "YWxpY2U,alice,basic,02134,TV-14\n,bob,,10001\n",
	} {
		if got, errs := read(text); errs != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, errs)
		}
	}
}

func TestReadCSVCells(t *testing.T) {
	type attributes = map[string]string
	for _, c := range []struct {
		header, cells string
		want          Subscriber
	}{
		{"packages", "\"a; b,c|d\r\ne;\"", Subscriber{Packages: []string{"a", "b", "c", "d", "e"}}},
		{"channels", `"News Now;""A, B"""`, Subscriber{Channels: []string{"News Now", "A, B"}}},
		{"Home Networks", "192.0.2.1 2001:db8::/32", Subscriber{HomeNetworks: networks(t, "192.0.2.1", "2001:db8::/32")}},
		{"blockUnrated", "TRUE", Subscriber{BlockUnrated: true}},
		{"block-unrated", "x", Subscriber{BlockUnrated: true}},
		{"block_unrated", "Yes", Subscriber{BlockUnrated: true}},
		{"block_unrated", "1", Subscriber{BlockUnrated: true}},
		{"block_unrated", "No", Subscriber{}},
		{"status", "Canceled", Subscriber{Status: Cancelled}},
		{"name", `'t Hart`, Subscriber{Name: "'t Hart"}},
		{"name", `Bob "B" Example`, Subscriber{Name: `Bob "B" Example`}},
		{"password", `'" a\tb "`, Subscriber{Password: " a\tb "}},
		{"password,attributes.language", "password,id", Subscriber{Password: "password", Attributes: attributes{"language": "id"}}},
		{"zip", "'1.23E+11", Subscriber{Zip: "1.23E+11"}},
		{"attributes", "a=1; b = x=y ;c=", Subscriber{Attributes: attributes{"a": "1", "b": "x=y", "c": ""}}},
		{
			"attributes.Plan,ATTRIBUTES.LANGUAGE,Attributes.Region,Attributes.maxRating,attributes.empty", "2.0,b,c,d,",
			Subscriber{Attributes: attributes{"Plan": "2.0", "language": "b", "region": "c", "maxRating": "d"}},
		},
	} {
		c.want.ID = "a"
		if got, errs := read("id," + c.header + "\na," + c.cells); errs != nil || !reflect.DeepEqual(got, []Subscriber{c.want}) {
			t.Errorf("%s: %s: got %+v, %v", c.header, c.cells, got, errs)
		}
	}
}

func TestReadCSVNeverGuesses(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "1:1: no header row",
		"alice,basic\n":                        "1:1: no header row",
		"Title\nname,zip\na,1\n":               "2:1: the header has no id column",
		"id,zip,ZIP\na,1,2\n":                  `1:8: column "zip" is repeated (columns 2 and 3)`,
		"id,pakages\na,b\n":                    `1:4: unknown column "pakages"`,
		"id,\"name\na,b\n":                     "1:4: this quote is not closed",
		"id,packages\na,basic,sports\n":        "2:9: the row has more cells than the header",
		"id,packages,\na,basic,sports\n":       `2:9: "sports" stands in a column that has no header`,
		"id\n1.23E+11\n":                       "2:1: id: 1.23E+11 is a number that a spreadsheet has rounded",
		"id;zip\n1,23E+11;1\n":                 "2:1: id: 1,23E+11 is a number",
		"id,zip\na,2134.0\n":                   "2:3: zip: 2134.0 was saved as a number: save the column as text, or write '2134.0 to",
		"id,zip\na,#N/A\n":                     "2:3: zip: #N/A is a spreadsheet's error",
		"id,zip\na,1\n\ufeffZip,ID\n":          "3:2: the header is repeated",
		"id,name\na,\"Al\nb,\"Bo\"\n":          "2:3: this quote is not closed",
		"id,name\na,\"Al\" B\n":                "2:3: text follows this cell's closing quote",
		"id,name,zip\na,\"Al,1\nb,Bo\",2\n":    "2:3: name: this quote runs on over whole rows",
		"id,zip\na;1\n":                        "2:1: the row is one cell",
		"id,zip\n\"a,1\"\n":                    "2:1: the row is one cell",
		"id,zip\n#a,1\n":                       `2:1: "#a" may be a comment or a value`,
		"a,1\nid,zip\nz,2\n":                   `1:1: this row looks like subscriber "a"`,
		"zip,id\n1,\n":                         "2:3: the row has no id",
		"zip,id\n1\n":                          "2:1: the row has no id",
		"id,token\na,abcd\n":                   "in a column named tokens",
		"id,status\r\né,gone\r\n":              `2:3: status: unknown status "gone"`,
		"id,name,status\na,\"A\r\nl\",gone\n":  "3:4: status:",
		"id,max_tv_rating\na,TV-15\n":          "2:3: max_tv_rating: unknown rating",
		"id,block_unrated\na,maybe\n":          "2:3: block_unrated:",
		"id,home_networks\na,192.0.2\n":        "2:3: home_networks:",
		"id,attributes\na,b\n":                 `2:3: attributes: "b" is not name=value`,
		"id,attributes.b,attributes\na,1,b=2":  `2:5: attributes: attribute "b" is given twice`,
		"id\n" + strings.Repeat(",", maxCells): "the row has more than 20000 cells",
	} {
		if _, errs := read(text); len(errs) != 1 || !strings.Contains(errs[0].Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, errs, want)
		}
	}
}

func TestReadCSVGoesOnAfterErrors(t *testing.T) {
	got, errs := read("id,Nmae,status,block_unrated\na,,gone,maybe\nb,\"B\nc,C\n")
	var lines []int
	for _, err := range errs {
		lines = append(lines, err.Line)
	}
	if !reflect.DeepEqual(got, []Subscriber{{ID: "c"}}) || !reflect.DeepEqual(lines, []int{1, 2, 2, 3}) || errs[0].UnknownColumn != "Nmae" {
		t.Errorf("got %+v, %v", got, errs)
	}
}

func TestARowIsReadUpToItsLimit(t *testing.T) {
	const start = "a,"
	full := strings.Repeat("n", maxRowBytes-len(start))
	for name, c := range map[string]struct{ cell, refusal string }{
		"at the limit":         {full, ""},
		"quoted, at the limit": {`"` + full[2:] + `"`, ""},
		"past it":              {full + "n", "2:3: " + longRow},
		"quoted, past it":      {`"` + full[1:] + `"`, "2:3: " + longRow + ", or close its quote"},
		"by its last cell":     {full[1:] + ",1", "2:1048577: " + longRow},
	} {
		got, errs := read("id,name,zip\n" + start + c.cell + "\nb\n")
		if c.refusal == "" && (errs != nil || len(got) != 2 || got[0].Name != strings.Trim(c.cell, `"`)) {
			t.Errorf("%s: got %d subscribers, %v", name, len(got), errs)
		}
		if c.refusal != "" && (len(errs) != 1 || errs[0].Error() != c.refusal || !reflect.DeepEqual(got, []Subscriber{{ID: "b"}})) {
			t.Errorf("%s: got %d subscribers, %v, want %s", name, len(got), errs, c.refusal)
		}
	}
}

func TestAMistakeDoesNotRepeatALongHeader(t *testing.T) {
	_, errs := read("id,zip,attributes." + strings.Repeat("k", 10_000) + "\na,,#N/A\nb,,\"x,y\nc,z\"\n")
	if len(errs) != 2 || len(errs[0].Message) > 200 || len(errs[1].Message) > 200 {
		t.Errorf("got %.300v", errs)
	}
}

func TestRowPositions(t *testing.T) {
	var got [][4]int
	for row, err := range ReadCSV("Title\r\nid,packages,zip\r\nÉé, a,1\r\n\r\nb,\"a\r\nb\",2\r\nc\r\n") {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, [4]int{row.Line, row.Column("packages"), row.Column("zip"), row.Column("name")})
	}
	if want := [][4]int{{3, 5, 7, 1}, {5, 3, 1, 1}, {7, 1, 1, 1}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzCSV(f *testing.F) {
	f.Add(written(f, []Subscriber{fullSubscriber(f)}))
	f.Add("sep=;\rTitle\r ID ;Packages;attributes;zip\r# x\r\"a\";\"b\nc\";k=\"v\";=\"02134\"\r")
	f.Add("id\ttokens\tattributes.a\n'\" \"\t\"\"\"\"\"\"\t'=1\n")
	f.Fuzz(func(t *testing.T, text string) {
		all, errs := read(text)
		lines := 1 + strings.Count(text, "\n") + strings.Count(text, "\r")
		for _, err := range errs {
			if err.Line < 1 || err.Line > lines || err.Column < 1 || err.Column > len(text)+1 {
				t.Fatalf("%v lies outside the text", err)
			}
		}
		checkWritten(t, all)
	})
}
