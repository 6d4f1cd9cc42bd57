package xacml

// part is the role of an element in a request.
type part uint8

const (
	// The reader does not look into the parts before partDocument.
	partIgnored part = iota
	partExtensions
	partPolicy
	partDocument
	partEnvelope
	partHeader
	partBody
	partQuery
	partIssuer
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
	// choice says that the children are alternatives, of which exactly one must come.
	choice bool
}

var attributeList = []child{{name{nsContext, "Attribute"}, partAttribute, repeats}}

// messages may each stand alone, or in a SOAP Body.
var messages = []child{
	{name{nsQuery, "XACMLAuthzDecisionQuery"}, partQuery, vital},
	{name{nsFirstQuery, "XACMLAuthzDecisionQuery"}, partQuery, vital},
	{name{nsErrataQuery, "XACMLAuthzDecisionQuery"}, partQuery, vital},
	{name{nsContext, "Request"}, partRequest, vital},
}

var grammar = [...]shape{
	partDocument: {children: append([]child{{name{nsSOAP, "Envelope"}, partEnvelope, vital}}, messages...)},
	partEnvelope: {local: "Envelope", open: true, children: []child{
		{name{nsSOAP, "Header"}, partHeader, optional},
		{name{nsSOAP, "Body"}, partBody, vital},
	}},
	partHeader: {local: "Header", open: true},
	partBody:   {local: "Body", open: true, choice: true, children: messages},
	partQuery: {
		local: "XACMLAuthzDecisionQuery",
		attributes: []string{
			"ID", "Version", "IssueInstant", "Destination", "Consent", "InputContextOnly", "ReturnContext", "CombinePolicies",
		},
		children: []child{
			{name{nsSAML, "Issuer"}, partIssuer, optional},
			{name{nsSignature, "Signature"}, partIgnored, optional},
			{name{nsSAMLP, "Extensions"}, partExtensions, optional},
			{name{nsContext, "Request"}, partRequest, vital},
			{name{nsPolicy, "Policy"}, partPolicy, repeats},
			{name{nsPolicy, "PolicySet"}, partPolicy, repeats},
			{name{nsStatement, "ReferencedPolicies"}, partPolicy, optional},
			{name{nsQuery, "Extensions"}, partExtensions, optional},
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
