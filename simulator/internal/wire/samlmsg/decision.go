package samlmsg

import (
	"cmp"
	"fmt"

	"github.com/beevik/etree"
)

// Decision returns the samlp:Response, with no SOAP envelope, that carries a XACML Response document
// and, unless it is nil, a copy of the query's Request. asElement spells the statement as Adobe's
// example does, as an element of its own, in place of the schema's saml:Statement with an xsi:type.
func (s Sealer) Decision(h Header, xacmlResponse []byte, requestContext *etree.Element, asElement bool) ([]byte, error) {
	results, err := Parse(xacmlResponse)
	if err != nil {
		return nil, fmt.Errorf("reading the XACML response: %w", err)
	}
	assertion := NewAssertion(s.Skew(h))
	var statement *etree.Element
	if asElement {
		statement = assertion.CreateElement("xacml-saml:XACMLAuthzDecisionStatement")
	} else {
		statement = assertion.CreateElement("saml:Statement")
		statement.CreateAttr("xmlns:xsi", instanceNamespace)
		statement.CreateAttr("xsi:type", "xacml-saml:XACMLAuthzDecisionStatementType")
	}
	statement.CreateAttr("xmlns:xacml-saml", cmp.Or(s.StatementNamespace, XACMLAssertionNamespace))
	statement.AddChild(results)
	if requestContext != nil {
		statement.AddChild(detach(requestContext))
	}
	return s.Response(h, Status{}, assertion)
}
