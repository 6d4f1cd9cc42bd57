package audit

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// viewerAddress leaves out a query that was refused before it was read, or that could not be read.
func viewerAddress(_ *memory, c call) string {
	if c.Entry.IP.IsValid() || c.Entry.Subscriber == "" && c.Entry.Resource == "" {
		return ""
	}
	return "A query has no IP address of the viewer that can be read."
}

func requestSchema(_ *memory, c call) string {
	e := &c.Entry
	switch {
	case e.SchemaDepartures > 0:
		return "A query departs from the schema: " + e.Departures[0] + "."
	case e.Reason == scenarios.ReasonMalformedRequest && e.Status != http.StatusOK && e.Failure == "":
		return "A query is no XACML request. " + e.Results[0].Message
	}
	return ""
}
