package scenarios

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// ObligationID is the short name of a well-known obligation, or the URN of any other.
type ObligationID string

// The well-known obligations.
const (
	ObligationLog        ObligationID = "log"
	ObligationReauthz    ObligationID = "re-authz"
	ObligationUpgrade    ObligationID = "upgrade"
	ObligationRestrictPC ObligationID = "restrict-pc"
)

var knownObligations = map[ObligationID]struct {
	urn       string
	fulfillOn Decision
}{
	ObligationLog:        {"urn:cablelabs:olca:1.0:obligations:log", Permit},
	ObligationReauthz:    {"urn:cablelabs:olca:1.0:obligations:re-authz", Permit},
	ObligationUpgrade:    {"urn:tve:xacml:2.0:obligations:upgrade", Deny},
	ObligationRestrictPC: {"urn:tve:xacml:2.0:obligations:restrict-pc", Deny},
}

// URN returns the obligation's id on the wire.
func (id ObligationID) URN() string { return cmp.Or(knownObligations[id].urn, string(id)) }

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

var obligationNames = names(ObligationLog, ObligationReauthz, ObligationUpgrade, ObligationRestrictPC)

// uriSyntax is a scheme and what a URI may hold after it, so that an id is valid as XML Schema's anyURI.
var uriSyntax = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*:(?:[^\s%#\[\]]|%[0-9A-Fa-f]{2})+(?:#[^\s%#\[\]]*)?$`)

// UnmarshalText reads a short name in any letter case, or a URN.
func (id *ObligationID) UnmarshalText(text []byte) error {
	switch {
	case slices.Contains(obligationNames, fold(string(text))):
		*id = ObligationID(fold(string(text)))
	case uriSyntax.Match(text):
		*id = new(Dialect).ObligationOf(string(text))
	default:
		return errors.New(uploadReader().UnknownName("obligation", string(text), slices.Values(obligationNames)) + "; any other needs a URN")
	}
	return nil
}

// checkObligations checks that they suit the decision, and gives every assignment its full DataType.
func checkObligations(all []Obligation, decision Decision, at yamldoc.Place) {
	for i, obligation := range all {
		at := at.Index(i)
		if decision != Permit && decision != Deny {
			at.Wrong("%s carries no obligations: remove them, or decide Permit or Deny", decision)
			return
		}
		if known, found := knownObligations[obligation.ID]; found && known.fulfillOn != decision {
			at.Wrong("the obligation %q goes with %s, not %s", obligation.ID, known.fulfillOn, decision)
		}
		if obligation.ID == ObligationReauthz && len(obligation.Assignments) > 0 {
			at.Wrong("re-authz carries the TTL: set ttl, and dialect.reauthz_attribute_id for its AttributeId")
		}
		for j := range obligation.Assignments {
			obligation.Assignments[j].check(at.Key("assignments").Index(j))
		}
	}
}

func (a *Assignment) check(at yamldoc.Place) {
	a.Type = cmp.Or(strings.TrimPrefix(strings.TrimPrefix(a.Type, "xs:"), "xsd:"), "string")
	if !strings.Contains(a.Type, ":") {
		a.Type = "http://www.w3.org/2001/XMLSchema#" + a.Type
	}
	checkURI(a.Type, at.Key("type"))
	checkURI(a.ID, at.Key("id"))
}

// checkURI checks an id that goes on the wire as anyURI, where a plain name is allowed too.
func checkURI(text string, at yamldoc.Place) {
	if text != "" && !uriSyntax.MatchString("x:"+text) {
		at.Wrong("%s cannot stand in XACML as a URI: write it without spaces, brackets or a lone %%", quote(text))
	}
}
