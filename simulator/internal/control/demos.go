package control

import (
	"net/http"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/player"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// demo is a script that can be played a step at a time.
type demo struct {
	demoChoice
	Description string `json:"description"`
	Steps       int    `json:"steps"`

	scenario *scenarios.Scenario
}

// demoChoice names a built-in scenario, or else a served one.
type demoChoice struct {
	Builtin string           `json:"builtin,omitempty"`
	MVPD    scenarios.MVPDID `json:"mvpd,omitempty"`
}

// demoStep is a step that has been played.
type demoStep struct {
	Number     int          `json:"number"`
	Say        string       `json:"say,omitempty"`
	Action     string       `json:"action,omitempty"`
	Subscriber string       `json:"subscriber,omitempty"`
	Device     string       `json:"device,omitempty"`
	Headline   string       `json:"headline,omitempty"`
	Detail     string       `json:"detail,omitempty"`
	Results    []demoResult `json:"results,omitempty"`
	Mismatches []string     `json:"mismatches,omitempty"`
}

type demoResult struct {
	Resource    string             `json:"resource"`
	Decision    scenarios.Decision `json:"decision"`
	Message     string             `json:"message,omitempty"`
	Particulars string             `json:"particulars,omitempty"`
}

// demos leaves out a script that asks an outside PDP, which a sandbox would not keep apart from other callers.
func (c *Call) demos() (all []demo, err error) {
	add := func(s *scenarios.Scenario, builtin string) {
		if len(s.Script) > 0 && s.Broker.PDPURL == "" {
			all = append(all, demo{demoChoice: demoChoice{builtin, s.MVPD.ID}, Description: s.Description, Steps: len(s.Script), scenario: s})
		}
	}
	for _, m := range c.Snapshot.MVPDs {
		add(m.Loaded, "")
	}
	for _, name := range scenarios.Builtins() {
		text, _ := scenarios.Builtin(name)
		s, err := c.load(text)
		if err != nil {
			return nil, err
		}
		add(s, name)
	}
	return all, nil
}

func listDemos(c *Call) (any, error) {
	all, err := c.demos()
	return list("demos", all), err
}

func startDemo(c *Call, choice demoChoice) (any, error) {
	all, err := c.demos()
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(all, func(d demo) bool {
		return d.Builtin == choice.Builtin && (d.Builtin != "" || strings.EqualFold(string(d.MVPD), string(choice.MVPD)))
	})
	if i < 0 {
		return nil, invalid("there is no such demo: give the builtin or the mvpd of one that GET /_sim/demos lists")
	}
	d := all[i]
	sandbox, err := c.makeSandbox(d.scenario)
	if err != nil {
		return nil, err
	}
	control, transport := c.ownClient()
	control = control.Sandbox(sandbox.Site.Sandbox)
	if err := control.FreezeClock(sandbox.Running, true); err != nil {
		return nil, err
	}
	sandbox.Demo.Store(&state.Demo{Stage: player.New(d.scenario, control, transport), Script: d.scenario.Script})
	return d, nil
}

// ownClient calls the simulator within the process. It uses the public URL, to which logins are redirected.
func (c *Call) ownClient() (*client.Client, http.RoundTripper) {
	base, transport := "http://localhost", actor.Local{Handler: c.Simulator}
	if public := c.Guard.PublicURL; public != nil {
		base, transport.Handler = c.Process.PublicURL, http.StripPrefix(strings.TrimRight(public.Path, "/"), c.Simulator)
	}
	return client.New(base, client.WithAdminToken(c.Guard.AdminToken), client.WithHTTPClient(&http.Client{Transport: transport})), transport
}

func playDemoStep(c *Call) (any, error) {
	sandbox := c.Process.EnterSandbox(c.Vars["name"])
	if sandbox == nil {
		return nil, notFound("there is no sandbox %q: start the demo again", c.Vars["name"])
	}
	defer sandbox.Leave()
	d := sandbox.Demo.Load()
	if d == nil {
		return nil, conflict("the sandbox plays no demo: start one with PUT /_sim/demos/{name}")
	}
	d.Lock()
	defer d.Unlock()
	if d.Played == len(d.Script) {
		return nil, conflict("the script has ended: start it again with PUT /_sim/demos/{name}")
	}
	step := &d.Script[d.Played]
	outcome, err := d.Stage.Play(sandbox.Running, step)
	if err != nil {
		return nil, conflict("the step could not be played: %s", err)
	}
	d.Played++
	return describeStep(d.Played, step, outcome), nil
}

func describeStep(number int, step *scenarios.Step, outcome *player.Outcome) demoStep {
	told := demoStep{Number: number, Say: step.Say, Action: player.Describe(step), Subscriber: string(outcome.Viewer.Subscriber), Device: outcome.Viewer.Device}
	told.Headline, told.Detail = outcome.Headline()
	for _, result := range outcome.Results {
		told.Results = append(told.Results, demoResult{result.Name, result.Decision, result.Message, result.Particulars()})
	}
	for _, mismatch := range outcome.Mismatches {
		told.Mismatches = append(told.Mismatches, mismatch.String())
	}
	return told
}
