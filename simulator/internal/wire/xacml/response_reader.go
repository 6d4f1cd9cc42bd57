package xacml

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

// ReadResponse reads the results of a Response: bare, or in a SAML assertion with or without SOAP.
// It checks no signature and no condition.
func ReadResponse(body []byte) ([]Result, error) { return ReadResponseIn(nil, body) }

// ReadResponseIn is [ReadResponse] for an MVPD whose dialect, unless it is nil, renames obligations. The results have their usual ids.
func ReadResponseIn(dialect *scenarios.Dialect, body []byte) ([]Result, error) {
	document, err := DecodeText(body, "")
	if err != nil {
		return nil, err
	}
	r := responseReader{Scanner: openBody(document), dialect: cmp.Or(dialect, usualDialect)}
	defer r.Close()
	for root := range r.Children() {
		if r.is(nsSOAP, "Envelope") {
			r.each(nsSOAP, "Body", r.readBody)
		} else if !r.readResponse() {
			r.Fail("the root element is %s; wanted is a Response in %q", quote(root), nsContext)
		}
	}
	if err := cmp.Or(r.Err(), r.failure); err != nil {
		return nil, err
	}
	if len(r.results) == 0 {
		return nil, errors.New("the answer has no XACML Result")
	}
	return r.results, nil
}

// FaultError is an answer that is a SOAP fault. Its value is the faultstring.
type FaultError string

func (e FaultError) Error() string { return "the answer is a SOAP fault: " + string(e) }

// responseReader builds results. Each of its read methods starts at an element's start tag.
type responseReader struct {
	*markup.Scanner
	dialect *scenarios.Dialect
	results []Result
	// failure is a SOAP fault, or a SAML status other than success.
	failure error
}

// is reports whether the current element has this name, and refuses it if only its namespace differs.
func (r *responseReader) is(space, local string) bool {
	if r.Local == local && r.Space != space {
		r.Fail("%s", wrongNamespace(r.Name, space))
	}
	return r.Local == local
}

// each calls read at each child of this name.
func (r *responseReader) each(space, local string, read func()) {
	for range r.Children() {
		if r.is(space, local) {
			read()
		}
	}
}

func (r *responseReader) readBody() {
	for range r.Children() {
		if r.readResponse() || !r.is(nsSOAP, "Fault") {
			continue
		}
		r.failure = FaultError("")
		for child := range r.Children() {
			if child == "faultstring" {
				r.failure = FaultError(text.Clip(r.Text(nil), 1000))
			}
		}
	}
}

// readResponse reports whether the element is a Response, of SAML or of XACML.
func (r *responseReader) readResponse() bool {
	switch {
	case r.Local == "Response" && r.Space == nsSAMLP:
		r.readSAML()
	case r.is(nsContext, "Response"):
		r.readResults()
	default:
		return false
	}
	return true
}

func (r *responseReader) readSAML() {
	for range r.Children() {
		switch {
		case r.is(nsSAMLP, "Status"):
			r.each(nsSAMLP, "StatusCode", func() {
				if code := r.Trimmed("Value"); code != "" && code != "urn:oasis:names:tc:SAML:2.0:status:Success" {
					r.failure = cmp.Or(r.failure, errors.New("the answer has the SAML status "+quote(code)))
				}
			})
		case r.is(nsSAML, "Assertion"):
			for range r.Children() {
				space := nsStatement
				if r.Space == nsFirstStatement || r.Space == nsErrataStatement {
					space = r.Space
				}
				if r.is(nsSAML, "Statement") || r.is(space, "XACMLAuthzDecisionStatement") {
					r.each(nsContext, "Response", r.readResults)
				}
			}
		}
	}
}

func (r *responseReader) readResults() { r.each(nsContext, "Result", r.readResult) }

func (r *responseReader) readResult() {
	id, _ := r.Lookup("ResourceId")
	result := Result{ResourceID: strings.Clone(id)}
	obligations, fulfillOn := make([]scenarios.Obligation, 0, 4), make([]scenarios.Decision, 0, 4)
	for range r.Children() {
		switch {
		case r.is(nsContext, "Decision"):
			r.readDecision(&result)
		case r.is(nsContext, "Status"):
			r.readStatus(&result)
		case r.is(nsPolicy, "Obligations"):
			r.each(nsPolicy, "Obligation", func() {
				fulfillOn = append(fulfillOn, scenarios.Decision(r.Trimmed("FulfillOn")))
				obligations = append(obligations, r.readObligation())
			})
		}
	}
	if result.Decision == "" {
		r.Fail("a Result has no Decision")
	}
	// An obligation whose FulfillOn is missing or unknown is kept, since ignoring it could permit too much.
	result.Obligations = slices.Grow(result.Obligations, len(obligations))
	for i, on := range fulfillOn {
		if on != result.Decision && (on == scenarios.Permit || on == scenarios.Deny) {
			result.Inapplicable = append(result.Inapplicable, obligations[i].ID)
		} else {
			result.Obligations = append(result.Obligations, obligations[i])
		}
	}
	r.results = append(r.results, result)
}

func (r *responseReader) readDecision(result *Result) {
	if result.Decision != "" {
		r.Fail("a Result has more than one Decision")
	}
	switch result.Decision = scenarios.Decision(r.Text(nil)); result.Decision {
	case scenarios.Permit, scenarios.Deny, scenarios.NotApplicable, scenarios.Indeterminate:
	default:
		r.Fail("the decision %s is not Permit, Deny, NotApplicable or Indeterminate", quote(string(result.Decision)))
	}
}

func (r *responseReader) readStatus(result *Result) {
	for range r.Children() {
		switch {
		case r.is(nsContext, "StatusCode"):
			result.Status = scenarios.StatusCode(strings.Clone(strings.TrimPrefix(r.Trimmed("Value"), statusURN)))
		case r.is(nsContext, "StatusMessage"):
			result.Message = r.Text(nil)
		}
	}
}

func (r *responseReader) readObligation() scenarios.Obligation {
	id := r.dialect.ObligationOf(r.Trimmed("ObligationId"))
	obligation := scenarios.Obligation{ID: scenarios.ObligationID(strings.Clone(string(id)))}
	r.each(nsPolicy, "AttributeAssignment", func() {
		assignment := scenarios.Assignment{ID: strings.Clone(r.Trimmed("AttributeId")), Type: strings.Clone(r.Trimmed("DataType"))}
		assignment.Value = r.Text(nil)
		obligation.Assignments = append(obligation.Assignments, assignment)
	})
	return obligation
}
