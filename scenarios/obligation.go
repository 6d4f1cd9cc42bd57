package scenarios

// ObligationID is the short name of a well-known obligation, or the URN of any other.
type ObligationID string

// The well-known obligations.
const (
	ObligationLog        ObligationID = "log"
	ObligationReauthz    ObligationID = "re-authz"
	ObligationUpgrade    ObligationID = "upgrade"
	ObligationRestrictPC ObligationID = "restrict-pc"
)

type knownObligation struct {
	id        ObligationID
	urn       string
	fulfillOn Decision
}

var knownObligations = [...]knownObligation{
	{ObligationLog, "urn:cablelabs:olca:1.0:obligations:log", Permit},
	{ObligationReauthz, "urn:cablelabs:olca:1.0:obligations:re-authz", Permit},
	{ObligationUpgrade, "urn:tve:xacml:2.0:obligations:upgrade", Deny},
	{ObligationRestrictPC, "urn:tve:xacml:2.0:obligations:restrict-pc", Deny},
}

// URN returns the obligation's id on the wire.
func (id ObligationID) URN() string {
	for _, known := range knownObligations {
		if known.id == id {
			return known.urn
		}
	}
	return string(id)
}

// ObligationOf is the inverse of [ObligationID.URN].
func ObligationOf(urn string) ObligationID {
	for _, known := range knownObligations {
		if known.urn == urn {
			return known.id
		}
	}
	return ObligationID(urn)
}

// Obligation is something that a broker must do when it enforces a decision.
type Obligation struct {
	ID          ObligationID `json:"id" required:"" doc:"The obligation's URN."`
	Assignments []Assignment `json:"assignments,omitempty" doc:"Its arguments."`
}

// Assignment is an argument of an obligation.
type Assignment struct {
	ID    string `json:"id" required:"" doc:"The AttributeId."`
	Type  string `json:"type,omitempty" doc:"The DataType: a URI, or an XML Schema type such as integer. Default: string."`
	Value string `json:"value" doc:"The value, as text."`
}
