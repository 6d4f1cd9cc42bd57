package control

import (
	"errors"
	"net/http"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
)

// GetFindings gives what the audit has found here since the last reset, here since the start, or in the whole process.
func GetFindings(c *Call) error {
	if err := c.onlyParameters("all", "since"); err != nil {
		return err
	}
	all, err := c.flag("all")
	if err != nil {
		return err
	}
	since, err := choice(c, "since", "start")
	switch {
	case err != nil:
		return err
	case all:
		return answer(c, http.StatusOK, c.Snapshot.Audit.All())
	case since != "":
		return answer(c, http.StatusOK, c.Snapshot.Audit.SinceStart())
	}
	return answer(c, http.StatusOK, c.Snapshot.Audit.Findings())
}

// ClearFindings starts the audit afresh.
func ClearFindings(c *Call) error {
	if err := c.noParameters("it clears the findings of this simulator or sandbox"); err != nil {
		return err
	}
	c.Snapshot.Audit.Clear()
	return c.noContent(nil)
}

// ExpectFinding lets a test break one rule on purpose.
func ExpectFinding(c *Call) error {
	if err := c.noParameters("it holds for every client of this simulator or sandbox"); err != nil {
		return err
	}
	err := c.Snapshot.Audit.Expect(client.AuditRuleID(c.Vars["rule"]))
	switch {
	case errors.Is(err, audit.ErrUnknownRule):
		return problem(http.StatusNotFound, "%v", err)
	case errors.Is(err, audit.ErrTooLate):
		return problem(http.StatusConflict, "%v", err)
	}
	return c.noContent(err)
}
