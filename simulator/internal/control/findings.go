package control

import "net/http"

// GetFindings gives what the audit has found here or, with all=true, in the whole process.
func GetFindings(c *Call) error {
	if err := c.onlyParameters("all"); err != nil {
		return err
	}
	all, err := c.flag("all")
	switch {
	case err != nil:
		return err
	case all:
		return answer(c, http.StatusOK, c.Process.Findings.Findings())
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
