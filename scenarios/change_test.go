package scenarios_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

type change func(*scenarios.Scenario) (*scenarios.Scenario, error)

func put(id subscribers.ID, text string) change {
	return func(s *scenarios.Scenario) (*scenarios.Scenario, error) { return s.WithSubscriber(id, []byte(text)) }
}

func patch(id subscribers.ID, text string) change {
	return func(s *scenarios.Scenario) (*scenarios.Scenario, error) {
		return s.WithSubscriberPatch(id, []byte(text))
	}
}

func remove(id subscribers.ID) change {
	return func(s *scenarios.Scenario) (*scenarios.Scenario, error) { return s.WithoutSubscriber(id) }
}

func addFaults(text string) change {
	return func(s *scenarios.Scenario) (*scenarios.Scenario, error) { return s.WithFaults([]byte(text)) }
}

func patchBroker(text string) change {
	return func(s *scenarios.Scenario) (*scenarios.Scenario, error) { return s.WithBrokerPatch([]byte(text)) }
}

// apply makes the changes in turn, and checks that none touches the scenario that it starts from.
func apply(t *testing.T, s *scenarios.Scenario, changes ...change) *scenarios.Scenario {
	t.Helper()
	for _, change := range changes {
		before := marshal(t, s)
		changed, err := change(s)
		if err != nil {
			t.Fatal(err)
		}
		if marshal(t, s) != before {
			t.Fatal("the change altered the original")
		}
		s = changed
	}
	checkRoundTrip(t, s)
	return s
}

func TestSubscriberChanges(t *testing.T) {
	s := apply(t, load(t, "default"),
		put("zoe", "packages: basic\nzip: 02134"),
		put("ALICE", `{"packages": ["basic"], "token": "YWxpY2U="}`),
		patch("carol", `{"max_tv_rating": null, "attributes": {"language": "de"}}`),
		patch("sub-7", `{"status": "suspended"}`),
		remove("hugo"), remove("sub-9"))
	find := func(id subscribers.ID) subscribers.Subscriber {
		found, _ := s.Subscribers.ByID(id)
		return found
	}
	if zoe := find("zoe"); zoe.Zip != "02134" || zoe.Password != "password" || !slices.Equal(zoe.Packages, []string{"basic"}) {
		t.Errorf("added: %+v", zoe)
	}
	if alice := find("alice"); alice.ID != "alice" || alice.Zip != "" || alice.Packages[0] != "basic" {
		t.Errorf("replaced: %+v", alice)
	}
	if carol := find("carol"); carol.MaxTVRating != "" || carol.MaxMovieRating != subscribers.PG13 || carol.Attributes["language"] != "de" {
		t.Errorf("patched: %+v", carol)
	}
	if generated := find("sub-7"); generated.Status != subscribers.Suspended || generated.Household != "h-sub-7" {
		t.Errorf("patched: %+v", generated)
	}
	if hugo := find("hugo"); hugo.ID != "" {
		t.Errorf("removed: %+v", hugo)
	}
}

func TestFaultChanges(t *testing.T) {
	s := apply(t, load(t, "minimal"), addFaults(`{"latency": "200ms"}`), addFaults("- {name: down, fail: http}\n- {fail: reset}"))
	s = s.WithoutFaults(func(f scenarios.Fault) bool { return f.Name == "fault-1" })
	s = apply(t, s, addFaults("fail: hang"))
	var names []string
	for _, f := range s.Faults {
		names = append(names, f.Name+"="+string(f.Fail.Kind))
	}
	if got, want := strings.Join(names, " "), "down=http fault-3=reset fault-4=hang"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestBrokerChanges(t *testing.T) {
	got := apply(t, load(t, "minimal"),
		patchBroker(`{"timeout": "1s", "cache": false, "platform_ttl": {"roku": "1h", "ios": "2h"}}`),
		patchBroker(`{"timeout": null, "degradation": "authzall", "platform_ttl": {"ios": null}}`)).Broker
	if got.Timeout != scenarios.Duration(5*time.Second) || got.Cache || got.Degradation != scenarios.AuthZAll || fmt.Sprint(got.PlatformTTL) != "map[roku:1h]" {
		t.Errorf("got %+v", got)
	}
}

func TestRefusedChangeChangesNothing(t *testing.T) {
	s := load(t, "default")
	before := marshal(t, s)
	for _, c := range []struct {
		change change
		want   string
	}{
		{put("zoe", "zip: 1\npackages: [basic, premum]"), `body:2:19: subscriber "zoe": unknown package "premum" (did you mean "premium"?)`},
		{put("zoe", "id: zed"), `body:1:5: subscriber "zoe": the id "zed" differs from the one in the URL`},
		{put("zoe", "username: Alice"), `body:1:11: subscriber "zoe": `},
		{put("zoe", "[]"), `body:1:1: subscriber "zoe": expected a mapping`},
		{put("zoe", ""), `body:1:1: there is nothing here`},
		{patch("bob", `{"zip": "1", "status": "gone"}`), `body: subscriber "bob": status: `},
		{patch("bob", `{"pakages": null}`), `body: subscriber "bob": unknown key "pakages" (did you mean "packages"?)`},
		{patch("bob", `[]`), `body: a merge patch is one JSON object`},
		{patch("bob", `null`), `body: a merge patch is one JSON object`},
		{patch("bobb", `{"zip": "1"}`), `body: unknown subscriber "bobb" (did you mean "bob"?)`},
		{remove("IVAN"), `default: the rule "billing-error" names the subscriber "IVAN"`},
		{addFaults("- {fail: reset}\n- {fail: rest}"), `body:2:10: fault: fail: unknown value "rest" (did you mean "reset"?)`},
		{addFaults("[{name: a, fail: reset}, {name: A, fail: hang}]"), `body:1:33: fault "A": another fault has this name`},
		{addFaults("[" + strings.Repeat("{fail: reset},", 1001) + "]"), `body:1:1: a scenario holds at most 1,000 faults`},
		{patchBroker(`{"cache": false, "timeout": "soon"}`), `body: timeout: "soon" is not a duration`},
		{patchBroker(`{"pdp_url": "http://pdp.example.com"}`), `body: over the API a scenario can name no outside URL`},
	} {
		changed, err := c.change(s)
		if changed != nil || err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v\nwant %s", err, c.want)
		}
	}
	if marshal(t, s) != before {
		t.Error("a refused change altered the scenario")
	}
}
