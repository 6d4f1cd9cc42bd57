package scenarios_test

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Later releases may write further keys, so the frozen JSON need only be contained in today's.
func TestVersion1KeepsItsMeaning(t *testing.T) {
	text, err := os.ReadFile("testdata/v1/full.json")
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range []string{"testdata/v1/full.yaml", "testdata/v1/full.json"} {
		s := load(t, file)
		var got, want any
		if json.Unmarshal([]byte(marshal(t, s)), &got) != nil || json.Unmarshal(text, &want) != nil {
			t.Fatal("not JSON")
		}
		checkContains(t, file, got, want)
		checkRoundTrip(t, s)
		if _, found := s.Subscribers.ByID("viewer-4"); found || s.Subscribers.Len() != 8 {
			t.Errorf("%s: %d subscribers, viewer-4 among them: %v", file, s.Subscribers.Len(), found)
		}
		if provider := s.Login.ServiceProvider("https://broker.example.com/sp"); provider.Encryption().Subject.CommonName != "broker.example.com" {
			t.Errorf("%s: encrypts for %v", file, provider.Encryption().Subject)
		}
	}
}

func checkContains(t *testing.T, path string, got, want any) {
	t.Helper()
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for key := range want {
			checkContains(t, path+"/"+key, object[key], want[key])
		}
	case []any:
		list, isList := got.([]any)
		if !isList || len(list) != len(want) {
			t.Fatalf("%s: got %v, want %v", path, got, want)
		}
		for i := range want {
			checkContains(t, fmt.Sprint(path, "/", i), list[i], want[i])
		}
	default:
		if got != want {
			t.Errorf("%s: got %v, want %v", path, got, want)
		}
	}
}

func TestBuiltinsLoadAndCanBeServedTogether(t *testing.T) {
	var all []*scenarios.Scenario
	for _, name := range scenarios.Builtins() {
		s := load(t, name)
		if s.Description == "" || len(s.Script) == 0 {
			t.Errorf("%s needs a description, and a script that checks its claims", name)
		}
		checkRoundTrip(t, s)
		all = append(all, s)
	}
	if err := scenarios.Distinct(all); err != nil || len(all) < 5 {
		t.Errorf("%d built-in scenarios: %v", len(all), err)
	}
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]string{
		"0": "0s", "250ms": "250ms", "90s": "1m30s", "1d": "24h", "36h": "1d12h", "1.5h": "1h30m", "1h 30 m": "1h30m", "36500d": "36500d",
		"36501d": "", "5": "", "-1s": "", "1M": "", "1w": "", "1,5h": "", "": "",
	} {
		var d scenarios.Duration
		got := ""
		if d.UnmarshalText([]byte(text)) == nil {
			got = d.String()
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func FuzzScenario(f *testing.F) {
	for _, file := range []string{"testdata/v1/full.yaml", "testdata/v1/full.json", "builtin/minimal.yaml"} {
		text, err := os.ReadFile(file)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	for _, c := range mistakeCases {
		text, _ := unmark(header + c.text)
		f.Add([]byte(text))
	}
	f.Add([]byte(`{"zip": "1", "attributes": {"a": null}}`))
	f.Add([]byte(`{"platform_ttl": {"roku": "1h"}}`))
	f.Add([]byte("- {first: 2, fail: reset}"))
	base := load(f, "minimal")
	upload := func(text string) change {
		return func(*scenarios.Scenario) (*scenarios.Scenario, error) { return scenarios.Loader{}.Upload([]byte(text)) }
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		body := string(text)
		if strings.Contains(body, secret.Mask) {
			return // only the control API takes a masked secret, so this does not load back from a file
		}
		for _, change := range []change{upload(body), put("zoe", body), patch("bob", body), addFaults(body), patchBroker(body)} {
			if s, err := change(base); err == nil {
				checkRoundTrip(t, s)
			} else if s != nil || len(mistakesOf(t, err)) == 0 {
				t.Fatalf("got %v with %v", s, err)
			}
		}
	})
}
