package control

import (
	"errors"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
)

func getFindings(c *Call) (any, error) {
	q := c.query("all", "since")
	switch all, since := q.flag("all"), choice(q, "since", "start"); {
	case all:
		return c.Snapshot.Audit.All(), q.err
	case since != "":
		return c.Snapshot.Audit.SinceStart(), q.err
	}
	return c.Snapshot.Audit.Findings(), q.err
}

func clearFindings(c *Call) (any, error) {
	if err := c.noParameters("it clears the findings of this simulator or sandbox"); err != nil {
		return nil, err
	}
	c.Snapshot.Audit.Clear()
	return nil, nil
}

func expectFinding(c *Call) (any, error) {
	if err := c.noParameters("it holds for every client of this simulator or sandbox"); err != nil {
		return nil, err
	}
	err := c.Snapshot.Audit.Expect(client.AuditRuleID(c.Vars["rule"]))
	switch {
	case errors.Is(err, audit.ErrUnknownRule):
		return nil, notFound("%v", err)
	case errors.Is(err, audit.ErrTooLate):
		return nil, conflict("%v", err)
	}
	return nil, err
}
