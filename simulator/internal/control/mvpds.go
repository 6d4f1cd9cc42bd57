package control

import (
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/pdp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// ListMVPDs lists the scenarios.
func ListMVPDs(c *Call) error {
	var list []client.Summary
	for _, m := range c.Snapshot.MVPDs {
		list = append(list, c.summary(m))
	}
	return answer(c, http.StatusOK, api.ListOf("mvpds", list))
}

func (c *Call) summary(m *state.HostedMVPD) client.Summary {
	return client.Summary{
		MVPD: m.Scenario.MVPD, Description: m.Scenario.Description,
		URL:         c.Instance.Site.URL(c.Request) + "/mvpd/" + string(m.Scenario.MVPD.ID),
		Subscribers: m.Scenario.Subscribers.Len(), Changes: append([]string{}, m.Changes...),
	}
}

// GetMVPD gives a scenario as it now stands, in the file format.
func GetMVPD(c *Call) error {
	m, err := c.mvpd()
	if err != nil {
		return err
	}
	const most = 100_000
	listed := 0
	for range m.Scenario.Subscribers.Listed() {
		listed++
		if listed > most {
			return problem(http.StatusUnprocessableEntity,
				"the scenario lists more than the 100,000 subscribers that one may hold over the control API: page through …/subscribers")
		}
	}
	return answer(c, http.StatusOK, masked(m.Scenario))
}

// PutMVPD adds or replaces a scenario.
func PutMVPD(c *Call) error {
	loaded, err := c.upload()
	if err != nil {
		return err
	}
	if !strings.EqualFold(string(loaded.MVPD.ID), string(c.mvpdID())) {
		return problem(http.StatusUnprocessableEntity, "mvpd.id is %q, and the URL says %q: make them the same", loaded.MVPD.ID, c.mvpdID())
	}
	m, created, err := c.Instance.Put(loaded)
	if err != nil {
		return err
	}
	return answer(c, createdOrOK(created), c.summary(m))
}

// DeleteMVPD removes a scenario.
func DeleteMVPD(c *Call) error { return c.noContent(c.Instance.Delete(c.mvpdID())) }

// Decide explains one decision, and records nothing.
func Decide(c *Call) error {
	m, err := c.mvpd()
	if err != nil {
		return err
	}
	question, err := decode[client.Question](c)
	if err != nil {
		return err
	}
	if question.Subscriber == "" || question.Resource == "" {
		return problem(http.StatusUnprocessableEntity, "subscriber and resource are both required")
	}
	verdict, err := pdp.Decide(m.Scenario, question, c.Snapshot.Clock.Now())
	if err != nil {
		return problem(http.StatusUnprocessableEntity, "%s", err)
	}
	return answer(c, http.StatusOK, verdict)
}

// Reset puts the simulator back to its state at creation.
func Reset(c *Call) error {
	if err := c.noParameters("it resets every MVPD, and POST /sandbox/{name}/_sim/reset a sandbox"); err != nil {
		return err
	}
	return c.noContent(c.Instance.Reset())
}
