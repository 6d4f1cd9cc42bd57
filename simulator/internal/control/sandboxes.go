package control

import (
	"bytes"
	"regexp"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

func listSandboxes(c *Call) (any, error) {
	var all []client.Sandbox
	for _, sandbox := range c.Process.Sandboxes() {
		all = append(all, c.describe(sandbox))
	}
	return list("sandboxes", all), nil
}

func (c *Call) describe(sandbox *state.Instance) client.Sandbox {
	return client.Sandbox{
		Name: sandbox.Site.Sandbox, URL: sandbox.Site.URL(c.Request), MVPDs: sandbox.Snapshot().IDs(), Expires: sandbox.Expires().UTC(),
	}
}

func putSandbox(c *Call) (any, error) {
	var origin []*scenarios.Scenario
	// Some JSON clients send {} where there is nothing to send.
	if body := bytes.TrimSpace(c.body); len(body) > 0 && string(body) != "{}" {
		scenario, err := c.upload()
		if err != nil {
			return nil, err
		}
		origin = append(origin, scenario)
	}
	sandbox, err := c.makeSandbox(origin...)
	if err != nil {
		return nil, err
	}
	return c.describe(sandbox), nil
}

var sandboxName = regexp.MustCompile(`^\w[\w.~-]*$`)

func (c *Call) makeSandbox(origin ...*scenarios.Scenario) (sandbox *state.Instance, err error) {
	name := c.Vars["name"]
	if len(name) > 200 || !sandboxName.MatchString(name) {
		return nil, badRequest("a sandbox's name stands in URLs: use up to 200 of A-Z, a-z, 0-9, '_', '.', '~' and '-', and start with none of the last three")
	}
	sandbox, c.created, err = c.Process.PutSandbox(name, origin)
	return sandbox, err
}

func deleteSandbox(c *Call) (any, error) { return nil, c.Process.DeleteSandbox(c.Vars["name"]) }
