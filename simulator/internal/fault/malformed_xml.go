package fault

import (
	"bytes"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// malformedXML misspells the first end tag, so that a streaming reader fails before it has a decision.
func malformedXML(reply *Reply, _ scenarios.Failure) {
	reply.Body = bytes.Replace(reply.Body, []byte("</"), []byte("</Broken"), 1)
	reply.Header.Del("Mvpdsim-Reason")
}
