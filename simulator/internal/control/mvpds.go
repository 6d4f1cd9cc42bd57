package control

import (
	"cmp"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/pdp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

func listMVPDs(c *Call) (any, error) {
	var all []client.Summary
	for _, m := range c.Snapshot.MVPDs {
		all = append(all, c.summary(m))
	}
	return list("mvpds", all), nil
}

func (c *Call) summary(m *state.HostedMVPD) client.Summary {
	return client.Summary{
		MVPD: m.Scenario.MVPD, Description: m.Scenario.Description,
		URL:         c.Instance.Site.URL(c.Request) + "/mvpd/" + string(m.Scenario.MVPD.ID),
		Subscribers: m.Scenario.Subscribers.Len(), Changes: append([]string{}, m.Changes...),
	}
}

func getMVPD(c *Call) (any, error) {
	const most = 100_000
	listed := 0
	for range c.mvpd.Scenario.Subscribers.Listed() {
		listed++
		if listed > most {
			return nil, invalid("the scenario lists more than the 100,000 subscribers that one may hold over the control API: page through …/subscribers")
		}
	}
	return masked(c.mvpd.Scenario), nil
}

func putMVPD(c *Call) (any, error) {
	scenario, err := c.upload()
	if err != nil {
		return nil, err
	}
	if !strings.EqualFold(string(scenario.MVPD.ID), string(c.mvpdID())) {
		return nil, invalid("mvpd.id is %q, and the URL says %q: make them the same", scenario.MVPD.ID, c.mvpdID())
	}
	if c.mvpd, c.created, err = c.Instance.Put(scenario); err != nil {
		return nil, err
	}
	return c.summary(c.mvpd), nil
}

func deleteMVPD(c *Call) (any, error) { return nil, c.Instance.Delete(c.mvpdID()) }

// change edits a part of the scenario as it stands by now. Unless that fails, the call's MVPD is then the changed one.
func (c *Call) change(part string, apply state.Edit) error {
	changed, err := c.Instance.Change(c.mvpdID(), part, c.subscriberID(), apply)
	c.mvpd = cmp.Or(changed, c.mvpd)
	return err
}

func decide(c *Call, question client.Question) (any, error) {
	if question.Subscriber == "" || question.Resource == "" {
		return nil, invalid("subscriber and resource are both required")
	}
	verdict, err := pdp.Decide(c.mvpd.Scenario, question, c.Snapshot.Now())
	if err != nil {
		return nil, invalid("%s", err)
	}
	return verdict, nil
}

func reset(c *Call) (any, error) {
	if err := c.noParameters("it resets every MVPD, and POST /sandbox/{name}/_sim/reset a sandbox"); err != nil {
		return nil, err
	}
	c.Instance.Reset()
	return nil, nil
}
