//go:build ci

package scenarios

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// shapeMistakes runs the half of the loader that a schema can match: all but the checks between values.
func shapeMistakes(text []byte) error {
	r := uploadReader()
	if at, ok := r.Parse(text, ""); ok {
		yamldoc.Decode(at, new(document))
	}
	if r.Failed() {
		return r.Mistakes()
	}
	return nil
}

func TestSchemaAndLoaderAgreeOnMutations(t *testing.T) {
	schema := compiledSchema(t)
	frozen, err := os.ReadFile("testdata/v1/full.json")
	if err != nil {
		t.Fatal(err)
	}
	values := []byte(`[null, true, 0, 1, -1, 0.5, 503, 1e10, "", " ", "x", "no", "none", "a b", "*", "0s", "5ms", "1.5h", "30d", "tv_14", "R", "DENY",
		"log", "urn:x", "reset", "saml", "active", "192.0.2.1", "2030-01-31 20:00:00+0100", "2030-01-31", [], ["x"], [null], [[]], {}, {"id": "x"}, {"x": 1}]`)
	random, verdicts := rand.New(rand.NewPCG(1, 2)), map[bool]int{}
	sections := jsonValue(t, frozen).(map[string]any)
	for _, name := range slices.Sorted(maps.Keys(sections)) {
		section, _ := json.Marshal(map[string]any{"version": 1, "mvpd": sections["mvpd"], name: sections[name]})
		for range min(len(section)/2, 500) {
			pool := jsonValue(t, values).([]any)
			doc := jsonValue(t, section).(map[string]any)
			doc[name] = mutated(random, doc[name], pool[random.IntN(len(pool))])
			text, _ := json.Marshal(doc)
			err, schemaErr := shapeMistakes(text), schema.Validate(doc)
			if (err == nil) != (schemaErr == nil) {
				t.Fatalf("%s\nloader: %v\nschema: %v", text, err, schemaErr)
			}
			verdicts[err == nil]++
		}
	}
	if verdicts[true] < 500 || verdicts[false] < 500 {
		t.Errorf("the mutations are lopsided: %v", verdicts)
	}
}

// mutated walks down at random, and then replaces a value, drops or misspells a key, or wraps or unwraps a list.
func mutated(random *rand.Rand, value, replacement any) any {
	choice := random.IntN(12)
	if choice == 0 {
		return []any{value}
	}
	switch value := value.(type) {
	case []any:
		if len(value) == 0 || choice == 1 {
			break
		}
		i := random.IntN(len(value))
		if choice == 2 {
			return value[i]
		}
		value[i] = mutated(random, value[i], replacement)
		return value
	case map[string]any:
		if len(value) == 0 || choice == 1 {
			break
		}
		key := slices.Sorted(maps.Keys(value))[random.IntN(len(value))]
		switch choice {
		case 2:
			delete(value, key)
		case 3:
			value[key+"x"] = value[key]
		default:
			value[key] = mutated(random, value[key], replacement)
		}
		return value
	}
	return replacement
}
