package scenarios_test

import (
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// TestStoredSheets loads each stored scenario as it is, or else with just the lines that its mistakes print.
// It must then hold the channels, packages, subscribers and rules that it was released with, and so decide alike.
func TestStoredSheets(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/stored/sheets.txtar")
	must(t, err)
	stored := map[string][]string{}
	for _, file := range archive.Files {
		stored[path.Dir(file.Name)] = append(stored[path.Dir(file.Name)], path.Base(file.Name), string(file.Data))
	}
	workbooks, err := filepath.Glob("testdata/stored/workbooks/*/*")
	must(t, err)
	for _, book := range workbooks {
		name := filepath.Base(filepath.Dir(book))
		stored[name] = append(stored[name], filepath.Base(book), fileText(t, book))
	}
	for name, files := range stored {
		t.Run(name, func(t *testing.T) {
			folder(t, files...)
			s, err := scenarios.Loader{}.Load("s.yaml")
			if err != nil {
				addPrintedLines(t, mistakesOf(t, err), fileText(t, "released.json"))
				s = load(t, "s.yaml")
			}
			released := fileText(t, "released.json")
			if change, changed := readDifferently[name]; changed {
				released = strings.Replace(released, change[0], change[1], 1)
			}
			var got, want struct{ Channels, Packages, Subscribers, Rules any }
			text := strings.ReplaceAll(marshal(t, s), `,"as_written":true`, "")
			must(t, json.Unmarshal([]byte(text), &got))
			must(t, json.Unmarshal([]byte(released), &want))
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got  %v\nwant %v", got, want)
			}
		})
	}
}

// readDifferently has the rows that are no longer taken for subscribers, and what stands in their place.
var readDifferently = map[string][2]string{
	"account-sheets-a-valid-total-under-exact-keys": {`,{"id":"Total","username":"Total","password":"password","name":"1","status":"active"}`, ""},
}

func fileText(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

var printedLine = regexp.MustCompile(`give the (file|scenario) (.+)$|add "(as_written: true)" to the file`)

// addPrintedLines takes the last line of each mistake, or else the alternative that says what the release has read.
func addPrintedLines(t *testing.T, mistakes scenarios.Mistakes, released string) {
	t.Helper()
	var scenario map[string]any
	must(t, yaml.Unmarshal([]byte(fileText(t, "s.yaml")), &scenario))
	for _, m := range mistakes {
		printed := printedLine.FindStringSubmatch(m.Message)
		if printed == nil {
			t.Fatalf("%v\nprints no line to add", m)
		}
		if lone, _, found := strings.Cut(m.Message, " stands alone"); found && strings.Contains(released, lone) {
			printed[2] = regexp.MustCompile(`as_written: true`).FindString(m.Message)
		}
		var line map[string]any
		must(t, yaml.Unmarshal([]byte("{"+printed[2]+printed[3]+"}"), &line))
		if printed[1] == "scenario" {
			merge(scenario, line)
			continue
		}
		file, _, _ := strings.Cut(m.File, "[")
		if file == "s.yaml" {
			file, _, _ = strings.Cut(m.Message, ":")
		}
		merge(entryOf(t, scenario, file), line)
	}
	text, err := yaml.Marshal(scenario)
	must(t, err)
	must(t, os.WriteFile("s.yaml", text, 0o600))
}

// entryOf returns the first entry that names a sheet, spelled out as a mapping.
func entryOf(t *testing.T, scenario map[string]any, file string) map[string]any {
	t.Helper()
	for _, key := range []string{"channel_files", "subscriber_files", "rule_files"} {
		entries, isList := scenario[key].([]any)
		if !isList {
			entries = []any{scenario[key]}
		}
		for i := range entries {
			if entries[i] == file {
				entries[i] = map[string]any{"file": file}
			}
			if entry, _ := entries[i].(map[string]any); entry["file"] == file {
				scenario[key] = entries
				return entry
			}
		}
	}
	t.Fatalf("the scenario does not name %s", file)
	return nil
}

func merge(into, line map[string]any) {
	for key, value := range line {
		switch earlier := into[key].(type) {
		case map[string]any:
			merge(earlier, value.(map[string]any))
		case []any:
			into[key] = append(earlier, value.([]any)...)
		default:
			into[key] = value
		}
	}
}
