package scenarios_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const (
	cleanYAML = header + "channels:\n  no: {}\nsubscribers:\n  - id: on\n    name: Zoë O’Neil\n    zip: 02134\n    channels: [no]\n"
	cleanJSON = `{"version": 1, "mvpd": {"id": "A"}, "channels": {"no": {}},
  "subscribers": [{"id": "on", "name": "Zoë O’Neil", "zip": "02134", "channels": ["no"]}]}`
	cleanCSV = "id,name,zip,channels\non,Zoë O’Neil,02134,no\n"
)

// savings gives a text as editors and spreadsheets save it.
func savings(t *testing.T, text string) map[string]string {
	t.Helper()
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	all := map[string]string{"clean": text, "CRLF": windows, "CR": strings.ReplaceAll(text, "\n", "\r"), "Ctrl-Z": windows + "\x1a"}
	for name, encoding := range map[string]encoding.Encoding{
		"BOM": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252, "UTF-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 without BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		var err error
		if all[name], err = encoding.NewEncoder().String(windows); err != nil {
			t.Fatal(err)
		}
	}
	return all
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := marshal(t, read(t, cleanYAML))
	if !strings.Contains(want, `"id":"on"`) || !strings.Contains(want, `"zip":"02134"`) || !strings.Contains(want, `"channels":["no"]`) {
		t.Fatalf("not kept as typed: %s", want)
	}
	for _, text := range []string{
		cleanYAML, "---\n" + cleanYAML + "---\n", strings.ReplaceAll(cleanYAML, ": ", ":\t"),
		cleanJSON, strings.ReplaceAll(cleanJSON, "  ", "\t"), strings.ReplaceAll(cleanJSON, "ë", `\u00eb`),
		strings.ReplaceAll(cleanJSON, `"]}]}`, `",],},],}`), strings.ReplaceAll(cleanJSON, `"02134"`, "02134"),
		strings.ReplaceAll(cleanJSON, `: 1,`, `: 1.0, "$schema": "s.json", "seed": null,`), strings.ReplaceAll(cleanJSON, `"`, "'"),
	} {
		for name, saved := range savings(t, text) {
			if got := marshal(t, read(t, saved)); got != want {
				t.Errorf("%s of %s\ngives %s", name, text, got)
			}
		}
	}
	for _, text := range []string{
		cleanCSV, strings.ReplaceAll(cleanCSV, ",", ";"), strings.ReplaceAll(cleanCSV, ",", "\t"),
		"Test accounts;;;\n;;;\n ID ;Name;ZIP;Channels\n;;;\non;\"Zoë O’Neil\";=\"02134\";no\n\n",
	} {
		for name, saved := range savings(t, text) {
			folder(t, "in/s.yaml", header+"channels: {no: }\nsubscriber_files: data\\p.csv", "in/data/p.csv", saved)
			if got := marshal(t, load(t, "in/s.yaml")); got != want {
				t.Errorf("%s of %s\ngives %s", name, text, got)
			}
		}
	}
}

func TestTimesAsPeopleWriteThem(t *testing.T) {
	for _, text := range []string{"2030-01-31T20:00:00Z", "2030-01-31 20:00:00Z", "2030-01-31T15:00:00.000-0500"} {
		if got := read(t, header+"rules: {then: {ttl: 1h}, when: {from: "+text+"}}").Rules[0].When.From; got.Unix() != 1896120000 {
			t.Errorf("%s gives %v", text, got)
		}
	}
}

func TestMistakesInNamedFiles(t *testing.T) {
	folder(t,
		"s.yaml", header+"packages: {basic: }\nsubscriber_files: [a.csv, b.csv, gone.csv, book.xlsx, mixed.csv]\nsubscribers: {id: al}",
		"a.csv", "id;packages\nbo;basik\nAL;basic\n", "b.csv", "id,pakages\n", "book.xlsx", "PK\x03\x04", "mixed.csv", "id\nzoë\nzo\xeb\n")
	var opened []string
	_, err := scenarios.Loader{OnRead: func(path string) { opened = append(opened, path) }}.Load("s.yaml")
	got := mistakesOf(t, err)
	want := []string{
		"s.yaml:4:34: cannot read gone.csv: ",
		"s.yaml:4:44: cannot read book.xlsx: this is not an .xlsx workbook, or a damaged one",
		"s.yaml:4:55: cannot read mixed.csv: line 3 is not UTF-8, but other lines are",
		`a.csv:2:4: packages: unknown package "basik" (did you mean "basic"?)`,
		`a.csv:3:1: subscriber "AL": id "AL" is already used`,
		`b.csv:1:4: unknown column "pakages"`,
	}
	if !slices.EqualFunc(got, want, func(m scenarios.Mistake, want string) bool { return strings.HasPrefix(m.String(), want) }) {
		t.Errorf("got\n%v", got)
	}
	if got := strings.Join(opened, " "); got != "s.yaml a.csv b.csv gone.csv book.xlsx mixed.csv" {
		t.Errorf("OnRead heard of %s", got)
	}
}

func TestSources(t *testing.T) {
	folder(t, "minimal", header, "all/b.JSON", cleanJSON, "all/a.yml", header, "all/.a.yml", "", "all/p.csv", "", "default/notes.txt", "", "none/p.csv", "", "my.yaml/p.csv", "")
	if got := load(t, "minimal").MVPD.ID; got != "A" {
		t.Errorf("a file should win over the built-in scenario, got %s", got)
	}
	if got, err := scenarios.Expand("default"); err != nil || load(t, got[0]).MVPD.ID != "ExampleCable" {
		t.Errorf("a folder without scenarios hides the built-in one: %v", err)
	}
	paths, err := scenarios.Expand("all")
	if err != nil || !slices.Equal(paths, []string{filepath.Join("all", "a.yml"), filepath.Join("all", "b.JSON")}) {
		t.Fatalf("got %v, %v", paths, err)
	}
	_, empty := scenarios.Expand("none")
	_, mounted := scenarios.Expand("my.yaml")
	_, misspelt := scenarios.Loader{}.Load("defualt")
	for want, err := range map[string]error{
		"none: the folder has no .yaml, .yml or .json file":                                     empty,
		"my.yaml: this is a folder with no scenario in it: if it is a mount":                    mounted,
		`defualt: there is no such file, and it is an unknown built-in scenario "defualt" (did`: misspelt,
		paths[1] + `:1:31: the MVPD id "A" is already used by ` + paths[0]:                      scenarios.Distinct([]*scenarios.Scenario{load(t, paths[0]), load(t, paths[1])}),
	} {
		if !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestSeedOfTheLoaderWins(t *testing.T) {
	seed := int64(0)
	s, err := scenarios.Loader{Seed: &seed}.Load("default")
	if err != nil {
		t.Fatal(err)
	}
	got, _ := s.Subscribers.ByID("sub-1")
	usual, _ := load(t, "default").Subscribers.ByID("sub-1")
	if s.Seed != 0 || got.Name == usual.Name {
		t.Errorf("seed %d gives %s, as does the file's", s.Seed, got.Name)
	}
}

func TestUploadNamesNoFileAndNoURL(t *testing.T) {
	folder(t, "p.csv", "id\na\n", "sp.xml", "")
	loader := scenarios.Loader{OnRead: func(path string) { t.Errorf("opened %s", path) }}
	for text, want := range map[string]string{
		"subscriber_files: p.csv":                             "body:3:19: over the API a scenario can name no file",
		"login: {service_providers: {metadata_file: sp.xml}}": "body:3:44: service provider: over the API a scenario can name no file",
		"broker: {pdp_url: 'http://pdp.example.com'}":         "body:3:19: over the API a scenario can name no outside URL",
	} {
		if _, err := loader.Upload([]byte(header + text)); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	outside := read(t, header+"broker: {pdp_url: 'http://pdp.example.com'}")
	if got := apply(t, outside, patchBroker(`{"cache": false}`)).Broker.PDPURL; got != "http://pdp.example.com" {
		t.Errorf("a patch of another key left pdp_url as %q", got)
	}
}
