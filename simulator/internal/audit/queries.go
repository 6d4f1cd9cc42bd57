package audit

import (
	"bytes"
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// wasRead is false for a query that could not be read, or that was refused before it was.
func (c *call) wasRead() bool { return c.Entry.Subscriber != "" || c.Entry.Resource != "" }

func viewerAddress(_ *memory, c call) verdict {
	if c.Entry.IP.IsValid() || !c.wasRead() {
		return keptIf(c.wasRead())
	}
	return broken("A query has no IP address of the viewer that can be read.")
}

func requestSchema(_ *memory, c call) verdict {
	e := c.Entry
	switch {
	case e.SchemaDepartures > 0:
		return broken("A query departs from the schema: %s.", e.Departures[0])
	case e.Reason == scenarios.ReasonMalformedRequest && e.Status != http.StatusOK && e.Failure == "":
		return broken("A query is no XACML request. %s", e.Results[0].Message)
	}
	// The REST form has no schema.
	return keptIf(c.wasRead() && bytes.ContainsRune(c.Body, '<'))
}

// droppedInput leaves the departures from the schema, which come first, to requestSchema.
func droppedInput(_ *memory, c call) verdict {
	dropped := c.Entry.Departures[c.Entry.SchemaDepartures:]
	if len(dropped) == 0 {
		return keptIf(c.kind == brokerQuery && c.wasRead())
	}
	return broken("The MVPD could not take all of %s: %s.", c.name(), dropped[0])
}
