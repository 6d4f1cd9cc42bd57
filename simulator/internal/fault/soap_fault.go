package fault

import (
	"cmp"
	"encoding/xml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func soapFault(reply *Reply, effect *Effect) {
	failure := effect.Failure
	body := xacml.AppendSOAPFault([]byte(xml.Header), xacml.ServerFault, cmp.Or(failure.Body, apology))
	reply.replace(failure.Status, "text/xml; charset=utf-8", string(body))
	reply.setStatus(failure.Status)
}
