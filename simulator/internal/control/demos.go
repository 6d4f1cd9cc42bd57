package control

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/player"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// demo is a script that can be played a step at a time.
type demo struct {
	demoChoice
	Description string `json:"description"`
	Steps       int    `json:"steps"`

	loaded state.Loaded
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
	add := func(loaded state.Loaded, builtin string) {
		if len(loaded.Script) > 0 && loaded.Broker.PDPURL == "" {
			all = append(all, demo{demoChoice{builtin, loaded.MVPD.ID}, loaded.Description, len(loaded.Script), loaded})
		}
	}
	for _, m := range c.Snapshot.MVPDs {
		add(m.Loaded(), "")
	}
	for _, name := range scenarios.Builtins() {
		text, _ := scenarios.Builtin(name)
		loaded, err := c.Process.Upload(text)
		if err != nil {
			return nil, err
		}
		add(loaded, name)
	}
	return all, nil
}

// ListDemos lists the served scenarios that have a script, and then the built-in ones.
func ListDemos(c *Call) error {
	all, err := c.demos()
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, api.ListOf("demos", all))
}

// StartDemo makes a sandbox for a script, in place of any of that name.
func StartDemo(c *Call) error {
	choice, invalid := decode[demoChoice](c)
	all, err := c.demos()
	if err := cmp.Or(checkSandboxName(c.Vars["name"]), invalid, err); err != nil {
		return err
	}
	for _, d := range all {
		if d.Builtin != choice.Builtin || d.Builtin == "" && !strings.EqualFold(string(d.MVPD), string(choice.MVPD)) {
			continue
		}
		sandbox, created, err := c.Process.PutSandbox(c.Vars["name"], d.loaded)
		if err != nil {
			return err
		}
		control, transport := c.ownClient()
		control = control.Sandbox(sandbox.Site.Sandbox)
		if err := control.FreezeClock(sandbox.Running, true); err != nil {
			return err
		}
		sandbox.Demo.Store(&state.Demo{Stage: player.New(d.loaded.Scenario, control, transport), Script: d.loaded.Script})
		return answer(c, createdOrOK(created), d)
	}
	return problem(http.StatusUnprocessableEntity, "there is no such demo: give the builtin or the mvpd of one that GET /_sim/demos lists")
}

// ownClient calls the simulator within the process. It uses the public URL, to which logins are redirected.
func (c *Call) ownClient() (*client.Client, http.RoundTripper) {
	base, transport := "http://localhost", actor.Local{Handler: c.Simulator}
	if public := c.Guard.PublicURL; public != nil {
		base, transport.Handler = c.Process.PublicURL, http.StripPrefix(strings.TrimRight(public.Path, "/"), c.Simulator)
	}
	return client.New(base, client.WithAdminToken(c.Guard.AdminToken), client.WithHTTPClient(&http.Client{Transport: transport})), transport
}

// PlayDemoStep plays the next step of a sandbox's script.
func PlayDemoStep(c *Call) error {
	sandbox := c.Process.EnterSandbox(c.Vars["name"])
	if sandbox == nil {
		return problem(http.StatusNotFound, "there is no sandbox %q: start the demo again", c.Vars["name"])
	}
	defer sandbox.Leave()
	d := sandbox.Demo.Load()
	if d == nil {
		return problem(http.StatusConflict, "the sandbox plays no demo: start one with PUT /_sim/demos/{name}")
	}
	d.Lock()
	defer d.Unlock()
	if d.Played == len(d.Script) {
		return problem(http.StatusConflict, "the script has ended: start it again with PUT /_sim/demos/{name}")
	}
	step := &d.Script[d.Played]
	outcome, err := d.Stage.Play(sandbox.Running, step)
	if err != nil {
		return problem(http.StatusConflict, "the step could not be played: %s", err)
	}
	d.Played++
	return answer(c, http.StatusOK, describeStep(d.Played, step, outcome))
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
