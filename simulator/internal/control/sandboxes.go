package control

import (
	"bytes"
	"net/http"
	"regexp"
	"sync"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

var sandboxName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9._~-]{0,199}$`) })

func checkSandboxName(name string) error {
	if sandboxName().MatchString(name) {
		return nil
	}
	return problem(http.StatusBadRequest,
		"a sandbox's name stands in URLs: use up to 200 of A-Z, a-z, 0-9, '_', '.', '~' and '-', and start with none of the last three")
}

// AtRoot refuses a call that stands under a sandbox.
func AtRoot(handler Handler) Handler {
	return func(c *Call) error {
		if c.Instance != c.Process.Root {
			return problem(http.StatusNotFound, "sandboxes do not nest: use /_sim/sandboxes at the root")
		}
		return handler(c)
	}
}

// ListSandboxes lists the sandboxes.
func ListSandboxes(c *Call) error {
	var list []client.Sandbox
	for _, sandbox := range c.Process.Sandboxes() {
		list = append(list, c.describe(sandbox))
	}
	return answer(c, http.StatusOK, api.ListOf("sandboxes", list))
}

func (c *Call) describe(sandbox *state.Instance) client.Sandbox {
	return client.Sandbox{
		Name: sandbox.Site.Sandbox, URL: sandbox.Site.URL(c.Request), MVPDs: sandbox.Snapshot().IDs(), Expires: sandbox.Expires().UTC(),
	}
}

// PutSandbox makes a sandbox from the scenario in the body, or from the loaded ones.
func PutSandbox(c *Call) error {
	name := c.Vars["name"]
	if err := checkSandboxName(name); err != nil {
		return err
	}
	var origin []state.Loaded
	// Some JSON clients send {} where there is nothing to send.
	if body := bytes.TrimSpace(c.body); len(body) > 0 && string(body) != "{}" {
		loaded, err := c.upload()
		if err != nil {
			return err
		}
		origin = append(origin, loaded)
	}
	sandbox, created, err := c.Process.PutSandbox(name, origin...)
	if err != nil {
		return err
	}
	return answer(c, createdOrOK(created), c.describe(sandbox))
}

// DeleteSandbox removes a sandbox.
func DeleteSandbox(c *Call) error {
	if !c.Process.DeleteSandbox(c.Vars["name"]) {
		return problem(http.StatusNotFound, "there is no sandbox %q", c.Vars["name"])
	}
	return c.noContent(nil)
}
