package xacml

// occurs says how often an element may stand in its parent.
type occurs uint8

const (
	optional occurs = 0
	required occurs = 1
	repeats  occurs = 2
	// vital marks an element without exactly one of which there is no request. A second is never
	// passed over, since a signature might cover the one and the decision the other.
	vital occurs = 4
)

type child struct {
	space, local string
	occurs       occurs
}

// shape is what the schemas allow in an element.
type shape struct {
	// children are in the order that the schema wants.
	children   []child
	attributes []string
	// typeName is the element's type, unless that is its name followed by "Type".
	typeName string
	// open allows any attribute, and choice says that exactly one of the children must come.
	open, choice bool
	// wraps marks an element around the Request, whose unknown children cannot bear on the decision.
	wraps bool
}

const queryElement = "XACMLAuthzDecisionQuery"

// messages may each stand alone, or in a SOAP Body.
var messages = []child{{nsQuery, queryElement, vital}, {nsFirstQuery, queryElement, vital}, {nsErrataQuery, queryElement, vital}, {nsContext, "Request", vital}}

var (
	documentShape = &shape{children: append([]child{{nsSOAP, "Envelope", vital}}, messages...)}
	envelopeShape = &shape{typeName: "Envelope", wraps: true, open: true, children: []child{{nsSOAP, "Header", optional}, {nsSOAP, "Body", vital}}}
	headerShape   = &shape{typeName: "Header", open: true}
	bodyShape     = &shape{typeName: "Body", wraps: true, open: true, choice: true, children: messages}
	issuerShape   = &shape{typeName: "NameIDType", attributes: []string{"Format", "NameQualifier", "SPNameQualifier", "SPProvidedID"}}
	queryShape    = &shape{
		wraps:      true,
		attributes: []string{"ID", "Version", "IssueInstant", "Destination", "Consent", "InputContextOnly", "ReturnContext", "CombinePolicies"},
		children: []child{
			{nsSAML, "Issuer", optional},
			{nsSignature, "Signature", optional},
			{nsSAMLP, "Extensions", optional},
			{nsContext, "Request", vital},
			{nsPolicy, "Policy", repeats},
			{nsPolicy, "PolicySet", repeats},
			{nsStatement, "ReferencedPolicies", optional},
			{nsQuery, "Extensions", optional},
		},
	}
	requestShape = &shape{children: []child{
		{nsContext, "Subject", required | repeats},
		{nsContext, "Resource", required | repeats},
		{nsContext, "Action", required},
		{nsContext, "Environment", required},
	}}
	// listShape is that of Action and Environment.
	listShape      = &shape{children: []child{{nsContext, "Attribute", repeats}}}
	subjectShape   = &shape{attributes: []string{"SubjectCategory"}, children: listShape.children}
	resourceShape  = &shape{children: []child{{nsContext, "ResourceContent", optional}, {nsContext, "Attribute", repeats}}}
	attributeShape = &shape{attributes: []string{"AttributeId", "DataType", "Issuer"}, children: []child{{nsContext, "AttributeValue", required | repeats}}}
	// valueShape is that of AttributeValue and ResourceContent.
	valueShape = &shape{open: true}
)

// find returns the index of the child with that name, else of the first with that local name, else -1.
func (s *shape) find(space, local string) int {
	nearest := -1
	for i := range s.children {
		switch c := &s.children[i]; {
		case c.local != local:
		case c.space == space:
			return i
		case nearest < 0:
			nearest = i
		}
	}
	return nearest
}
