package control

import (
	"net/http"
	"strconv"
)

// GetFindings gives what the audit has found here or, with all=true, in the whole process.
func GetFindings(c *Call) error {
	if err := c.onlyParameters("all"); err != nil {
		return err
	}
	query := c.Request.URL.Query()
	all, err := strconv.ParseBool(query.Get("all"))
	switch {
	case err != nil && query.Has("all"):
		return problem(http.StatusBadRequest, "all: %q is neither true nor false", query.Get("all"))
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
