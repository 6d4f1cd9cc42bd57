package main

import (
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// greet serves a scenario in this process, and returns the start-up message for it.
func greet(t *testing.T, source string) (*simtest.Server, string) {
	t.Helper()
	scenario, err := scenarios.Loader{}.Load(source)
	if err != nil {
		t.Fatal(err)
	}
	config := simulator.Config{Scenarios: []*scenarios.Scenario{scenario}}
	sim := simtest.StartWith(t, config)
	var message strings.Builder
	greeting{url: sim.URL, config: config, scenarios: config.Scenarios}.write(&message, false)
	return sim, message.String()
}

func TestTheRequestToTryGetsWhatTheMessageSays(t *testing.T) {
	t.Parallel()
	want := map[string]scenarios.Decision{}
	for _, name := range scenarios.Builtins() {
		want[name] = scenarios.Permit
	}
	for name, c := range map[string]struct {
		text     string
		decision scenarios.Decision
	}{
		"odd names": {`channels: {"A&E's $(x)": {}}, subscribers: [{id: "o'neil é", channels: "A&E's $(x)"}], dialect: {strict: true}`, scenarios.Permit},
		"late": {`channels: {A: {}, B: {in_home_only: true}}, subscribers: [{id: a}, {id: b, channels: A, status: suspended},
			{id: c, channels: B, home_networks: 203.0.113.0/24}]`, scenarios.Permit},
		"huge":  {`channels: {A: {}}, generate: [{count: 5000000}]`, scenarios.Deny},
		"empty": {`seed: 1`, scenarios.Deny},
	} {
		want[writeFile(t, filepath.Join(t.TempDir(), name+".yaml"), "{version: 1, mvpd: {id: M}, "+c.text+"}")] = c.decision
	}
	for source, decision := range want {
		s, message := greet(t, source)
		match := regexp.MustCompile(`(?m)^  curl (.*)$`).FindStringSubmatch(message)
		if match == nil || !strings.Contains(message, "gets "+string(decision)) {
			t.Fatalf("%s:\n%s", source, message)
		}
		address, err := exec.Command("sh", "-c", "printf %s "+match[1]).Output()
		if err != nil {
			t.Fatal(err)
		}
		// Faults may break the answer, as the message says.
		id := regexp.MustCompile(`/mvpd/(\S+)`).FindStringSubmatch(message)[1]
		if err := s.Client.MVPD(scenarios.MVPDID(id)).ClearFaults(t.Context()); err != nil {
			t.Fatal(err)
		}
		if got := request(t, http.DefaultClient, string(address), ""); !strings.Contains(got.body, "<Decision>"+string(decision)+"<") {
			t.Errorf("%s: %s gets\n%s", source, address, got.body)
		}
	}
}

func TestTheMessageSaysWhatAScenarioLacks(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		`seed: 1`:                    "whether an unknown subscriber may watch an unlisted channel, and gets Deny:",
		`subscribers: [{id: alice}]`: "whether alice may watch an unlisted channel, and gets NotApplicable:",
	} {
		s := startServer(t, writeFile(t, filepath.Join(t.TempDir(), "bare.yaml"), "{version: 1, mvpd: {id: M}, "+text+"}"))
		if message := s.stdout.String(); !strings.Contains(message, want) {
			t.Errorf("%s: the message lacks %q:\n%s", text, want, message)
		}
		s.kill()
	}
}

// The addresses are only named here: nothing listens on them.
func TestOnlyAMadeTokenThatOthersNeedIsShown(t *testing.T) {
	t.Parallel()
	scenario, err := scenarios.Loader{}.Load("minimal")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		ip     string
		config simulator.Config
		shown  bool
	}{
		{"0.0.0.0", simulator.Config{}, true}, {"192.0.2.1", simulator.Config{}, true}, {"127.0.0.1", simulator.Config{}, false},
		{"0.0.0.0", simulator.Config{AdminToken: "sesame"}, false}, {"0.0.0.0", simulator.Config{OpenControl: true}, false},
	} {
		for _, asJSON := range []bool{false, true} {
			var message strings.Builder
			listening := &net.TCPAddr{IP: net.ParseIP(c.ip)}
			greeting{listening: listening, config: c.config, token: "sesame", scenarios: []*scenarios.Scenario{scenario}}.write(&message, asJSON)
			if strings.Contains(message.String(), "sesame") != c.shown {
				t.Errorf("%+v:\n%s", c, &message)
			}
		}
	}
}

func TestLocalURL(t *testing.T) {
	t.Parallel()
	for host, want := range map[string]string{
		"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "127.0.0.1", "::1": "[::1]", "192.0.2.1": "192.0.2.1", "localhost": "localhost",
	} {
		if got := localURL(false, host, "81"); got != "http://"+want+":81" {
			t.Errorf("%q: %s", host, got)
		}
	}
}
