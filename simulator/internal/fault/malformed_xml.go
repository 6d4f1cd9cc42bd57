package fault

import "bytes"

// malformedXML misspells the first end tag, so that a streaming reader fails before it has a decision.
func malformedXML(reply *Reply, _ *Effect) {
	reply.Body = bytes.Replace(reply.Body, []byte("</"), []byte("</Broken"), 1)
	reply.Header.Del("Mvpdsim-Reason")
}
