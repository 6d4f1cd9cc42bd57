package fault

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func soapFault(reply *Reply, effect *Effect) {
	failure := effect.Failure
	fault := "<soap:Fault>\n  <faultcode>soap:Server</faultcode>\n  <faultstring>" + escape(cmp.Or(failure.Body, apology)) + "</faultstring>\n</soap:Fault>"
	reply.replace(failure.Status, "text/xml; charset=utf-8", string(xacml.AppendEnvelope([]byte(declaration("UTF-8")), []byte(fault))))
	reply.setStatus(failure.Status)
}
