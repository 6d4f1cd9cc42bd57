package yamldoc_test

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// The tests of package scenarios have the wording of each mistake, the limits, includes and the schema.

type (
	recipe struct {
		Name  string                `json:"name" required:""`
		Heat  heat                  `json:"heat"`
		Steps []step                `json:"steps" item:"step"`
		Tins  yamldoc.Entries[step] `json:"tins" item:"tin"`
		Mix   map[string]float64    `json:"mix" weights:""`
	}
	step struct {
		Name    string   `json:"name"`
		Minutes int      `json:"minutes" min:"1"`
		Tools   []string `json:"tools"`
	}
	heat string
)

func newReader() *yamldoc.Reader {
	return &yamldoc.Reader{
		Name:   "r.yaml",
		Format: &yamldoc.Format{Noun: "recipe", Types: []yamldoc.Type{yamldoc.Enum[heat]("Low", "High"), yamldoc.Shorthand[step]("name")}},
		Limits: yamldoc.Limits{Bytes: 1 << 16, Values: 1000, Aliased: 1000, AliasedItems: 1000},
	}
}

func decode(text string) (got recipe, at yamldoc.Place) {
	at, ok := newReader().Parse([]byte(text), "")
	if ok {
		yamldoc.Decode(at, &got)
	}
	return got, at
}

func TestYAMLAndJSONDecodeAlike(t *testing.T) {
	want := recipe{
		Name: "007", Heat: "High", Steps: []step{{Name: "stir"}, {"bake", 5, []string{"oven"}}},
		Tins: yamldoc.Entries[step]{{Key: "z"}, {Key: "a"}}, Mix: map[string]float64{"rye": 1},
	}
	for _, text := range []string{
		"name: 007\nheat: HIGH\nsteps: [stir, {<<: {minutes: 5, name: x}, name: bake, tools: oven}]\ntins: {z: , a: }\nmix: rye",
		`{"name": "007", "heat": "high", "steps": ["stir", {"name": "bake", "minutes": 5, "tools": ["oven"]}], "tins": {"z": null, "a": {}}, "mix": {"rye": 1}}`,
	} {
		if got, at := decode(text); at.Failed() || !reflect.DeepEqual(got, want) {
			t.Errorf("%s\ngives %+v, %v", text, got, at.Mistakes())
		}
	}
}

func TestOneSlipGivesOneMistake(t *testing.T) {
	_, at := decode("heat: hgih\nname: a\nsteps: [{name: b, minutes: 0}]")
	at.Key("heat").Wrong("follows from the slip")
	at.Key("name").Wrong("stands alone")
	want := `r.yaml:1:7: heat: unknown value "hgih" (did you mean "High"?)
r.yaml:2:7: stands alone
r.yaml:3:28: step "b": minutes: 0 is below the minimum of 1`
	if got := at.Mistakes().Error(); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestAKeyThatIsLeftOutHasNothingBelowIt(t *testing.T) {
	_, at := decode("\nname: a")
	if missing := at.Key("tins"); missing.Has("name") || missing.Len() > 0 || missing.Position().Line != 2 {
		t.Errorf("it has %d keys, at %v", missing.Len(), missing.Position())
	}
}

func TestARowsKeysLeadToItsCells(t *testing.T) {
	row := newReader().In(yamldoc.Position{File: "s.csv", Line: 4, Column: 1}).WithKeys(func(key string) (yamldoc.Position, bool) {
		return yamldoc.Position{File: "s.csv", Line: 4, Column: 9}, key == "tools"
	})
	row.Of("step", "b").Key("steps").Key("tools").Index(2).Hint("!").Wrong("in the cell")
	row.Key("name").Wrong("in the row")
	if got, want := row.Mistakes().Error(), "s.csv:4:1: in the row\ns.csv:4:9: step \"b\": in the cell!"; got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestReadUpTo(t *testing.T) {
	for _, limit := range []int{10, 1 << 20, 1<<20 + 1} {
		data := bytes.Repeat([]byte{'x'}, limit+1)
		if got, err := yamldoc.ReadUpTo(bytes.NewReader(data[1:]), int64(limit)); err != nil || len(got) != limit {
			t.Errorf("at the limit of %d: %d bytes, %v", limit, len(got), err)
		}
		if _, err := yamldoc.ReadUpTo(bytes.NewReader(data), int64(limit)); err == nil {
			t.Errorf("read past the limit of %d", limit)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"name: &a x\nsteps: [*a, {<<: {name: *a}}]", `{"name": "é", "tins": {"a": [1, null]}}`, "mix: {? [a] : 1}", "{\"a\" 1}", "a:\n\tb: *"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, at := decode(text)
		if !at.Failed() && got.Name == "" {
			t.Error("a required key is missing, with no mistake")
		}
		for _, m := range at.Mistakes() {
			if m.File != "r.yaml" || m.Message == "" || strings.Contains(m.Message, "\n") {
				t.Errorf("got %#v", m)
			}
		}
	})
}
