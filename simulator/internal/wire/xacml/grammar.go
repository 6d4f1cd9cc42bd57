package xacml

// part is the role of an element in a request.
type part uint8

const (
	partIgnored part = iota
	partDocument
	partEnvelope
	partBody
	partQuery
	partIssuer
	partSignature
	partRequest
	partSubject
	partResource
	partAction
	partEnvironment
	partContent
	partAttribute
	partValue
)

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
	name
	part   part
	occurs occurs
}

// shape is what the schemas allow in an element.
type shape struct {
	local string
	// children are in the order that the schema wants.
	children   []child
	attributes []string
	// open allows any attribute, and mixed allows text.
	open, mixed bool
}

var attributeList = []child{{name{nsContext, "Attribute"}, partAttribute, repeats}}

var grammar = [...]shape{
	partDocument: {children: []child{
		{name{nsContext, "Request"}, partRequest, vital},
		{name{nsSOAP, "Envelope"}, partEnvelope, vital},
		{name{nsQuery, "XACMLAuthzDecisionQuery"}, partQuery, vital},
	}},
	partEnvelope: {local: "Envelope", open: true, children: []child{
		{name{nsSOAP, "Header"}, partIgnored, optional},
		{name{nsSOAP, "Body"}, partBody, vital},
	}},
	partBody: {local: "Body", open: true, children: []child{
		{name{nsQuery, "XACMLAuthzDecisionQuery"}, partQuery, vital},
	}},
	partQuery: {
		local: "XACMLAuthzDecisionQuery",
		attributes: []string{
			"ID", "Version", "IssueInstant", "Destination", "Consent", "InputContextOnly", "ReturnContext", "CombinePolicies",
		},
		children: []child{
			{name{nsSAML, "Issuer"}, partIssuer, optional},
			{name{nsSignature, "Signature"}, partSignature, optional},
			{name{nsSAMLP, "Extensions"}, partIgnored, optional},
			{name{nsContext, "Request"}, partRequest, vital},
			{name{nsPolicy, "Policy"}, partIgnored, repeats},
			{name{nsPolicy, "PolicySet"}, partIgnored, repeats},
			{name{nsStatement, "ReferencedPolicies"}, partIgnored, optional},
			{name{nsQuery, "Extensions"}, partIgnored, optional},
		},
	},
	partIssuer: {local: "Issuer", mixed: true, attributes: []string{"Format", "NameQualifier", "SPNameQualifier", "SPProvidedID"}},
	partRequest: {local: "Request", children: []child{
		{name{nsContext, "Subject"}, partSubject, required | repeats},
		{name{nsContext, "Resource"}, partResource, required | repeats},
		{name{nsContext, "Action"}, partAction, required},
		{name{nsContext, "Environment"}, partEnvironment, required},
	}},
	partSubject: {local: "Subject", attributes: []string{"SubjectCategory"}, children: attributeList},
	partResource: {local: "Resource", children: []child{
		{name{nsContext, "ResourceContent"}, partContent, optional},
		{name{nsContext, "Attribute"}, partAttribute, repeats},
	}},
	partAction:      {local: "Action", children: attributeList},
	partEnvironment: {local: "Environment", children: attributeList},
	partContent:     {local: "ResourceContent", open: true, mixed: true},
	partAttribute: {local: "Attribute", attributes: []string{"AttributeId", "DataType", "Issuer"}, children: []child{
		{name{nsContext, "AttributeValue"}, partValue, required | repeats},
	}},
	partValue: {local: "AttributeValue", open: true, mixed: true},
}

// find returns the index of the child with that name, else of the first with that local name, else -1.
func (s *shape) find(n name) int {
	nearest := -1
	for i := range s.children {
		if c := &s.children[i]; c.local == n.local {
			if c.space == n.space {
				return i
			}
			if nearest < 0 {
				nearest = i
			}
		}
	}
	return nearest
}
