package audit

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// wasRead is false for a query that could not be read, or that was refused before it was.
func (c call) wasRead() bool { return c.Entry.Subscriber != "" || c.Entry.Resource != "" }

func viewerAddress(_ *memory, c call) string {
	if c.Entry.IP.IsValid() || !c.wasRead() {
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
