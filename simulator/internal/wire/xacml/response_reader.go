package xacml

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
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
	reader := &responseReader{dialect: dialect}
	switch err := walk(string(document), reader); {
	case err != nil:
		return nil, err
	case reader.faulted:
		return nil, FaultError(text.Clip(reader.fault, 1000))
	case reader.samlFailure != "":
		return nil, errors.New("the answer has the SAML status " + quote(reader.samlFailure))
	case len(reader.results) == 0:
		return nil, errors.New("the answer has no XACML Result")
	}
	return reader.results, nil
}

// FaultError is an answer that is a SOAP fault. Its value is the faultstring.
type FaultError string

func (e FaultError) Error() string { return "the answer is a SOAP fault: " + string(e) }

// answerPart is the role of an element in an answer.
type answerPart uint8

const (
	answerOther answerPart = iota
	answerDocument
	answerEnvelope
	answerBody
	answerFault
	answerFaultText
	answerSAML
	answerSAMLStatus
	answerSAMLCode
	answerAssertion
	answerStatement
	answerResponse
	answerResult
	answerDecision
	answerStatus
	answerCode
	answerMessage
	answerObligations
	answerObligation
	answerAssignment
)

var answerGrammar = [...]struct {
	parent answerPart
	name
	part answerPart
}{
	{answerDocument, name{nsContext, "Response"}, answerResponse},
	{answerResponse, name{nsContext, "Result"}, answerResult},
	{answerResult, name{nsContext, "Decision"}, answerDecision},
	{answerResult, name{nsContext, "Status"}, answerStatus},
	{answerStatus, name{nsContext, "StatusCode"}, answerCode},
	{answerStatus, name{nsContext, "StatusMessage"}, answerMessage},
	{answerResult, name{nsPolicy, "Obligations"}, answerObligations},
	{answerObligations, name{nsPolicy, "Obligation"}, answerObligation},
	{answerObligation, name{nsPolicy, "AttributeAssignment"}, answerAssignment},

	{answerDocument, name{nsSOAP, "Envelope"}, answerEnvelope},
	{answerEnvelope, name{nsSOAP, "Body"}, answerBody},
	{answerBody, name{nsSOAP, "Fault"}, answerFault},
	{answerFault, name{"", "faultstring"}, answerFaultText},
	{answerFault, name{nsSOAP, "faultstring"}, answerFaultText},
	{answerBody, name{nsSAMLP, "Response"}, answerSAML},
	{answerBody, name{nsContext, "Response"}, answerResponse},

	{answerDocument, name{nsSAMLP, "Response"}, answerSAML},
	{answerSAML, name{nsSAMLP, "Status"}, answerSAMLStatus},
	{answerSAMLStatus, name{nsSAMLP, "StatusCode"}, answerSAMLCode},
	{answerSAML, name{nsSAML, "Assertion"}, answerAssertion},
	{answerAssertion, name{nsSAML, "Statement"}, answerStatement},
	{answerAssertion, name{nsStatement, "XACMLAuthzDecisionStatement"}, answerStatement},
	{answerAssertion, name{nsFirstStatement, "XACMLAuthzDecisionStatement"}, answerStatement},
	{answerAssertion, name{nsErrataStatement, "XACMLAuthzDecisionStatement"}, answerStatement},
	{answerStatement, name{nsContext, "Response"}, answerResponse},
}

// responseReader is the consumer that builds results.
type responseReader struct {
	dialect     *scenarios.Dialect
	results     []Result
	faulted     bool
	fault       string
	samlFailure string
	// fulfillOn has the FulfillOn of each obligation of the open result. They are slices of the document.
	fulfillOn []scenarios.Decision

	parts [maxDepth + 1]answerPart
	depth int
	value []byte
}

func (r *responseReader) reset() {
	*r = responseReader{dialect: cmp.Or(r.dialect, usualDialect)}
	r.parts[0] = answerDocument
}

func (*responseReader) strayDeclaration(int) {}

func answerPartOf(parent answerPart, e *element) (answerPart, error) {
	want := ""
	for i := range answerGrammar {
		if row := &answerGrammar[i]; row.parent == parent && row.local == e.local {
			if row.space == e.space {
				return row.part, nil
			}
			if want == "" {
				want = row.space
			}
		}
	}
	switch {
	case want != "":
		return answerOther, errors.New(wrongNamespace(e, want))
	case parent == answerDocument:
		return answerOther, fmt.Errorf("the root element is %s; wanted is a Response in %q", quote(e.local), nsContext)
	}
	return answerOther, nil
}

func (r *responseReader) start(e *element) error {
	p, err := answerPartOf(r.parts[r.depth], e)
	if err != nil {
		return err
	}
	r.depth++
	r.parts[r.depth] = p
	if p != answerOther {
		r.value = r.value[:0]
	}
	switch p {
	case answerFault:
		r.faulted = true
	case answerSAMLCode:
		if code := e.trimmed("Value"); code != "urn:oasis:names:tc:SAML:2.0:status:Success" {
			r.samlFailure = code
		}
	case answerResult:
		id, _ := e.lookup("ResourceId")
		r.results = append(r.results, Result{ResourceID: strings.Clone(id)})
	case answerCode:
		last(r.results).Status = scenarios.StatusCode(strings.Clone(strings.TrimPrefix(e.trimmed("Value"), statusURN)))
	case answerObligation:
		result := last(r.results)
		id := r.dialect.ObligationOf(strings.Clone(e.trimmed("ObligationId")))
		result.Obligations = append(result.Obligations, scenarios.Obligation{ID: id})
		r.fulfillOn = append(r.fulfillOn, scenarios.Decision(e.trimmed("FulfillOn")))
	case answerAssignment:
		obligation := last(last(r.results).Obligations)
		obligation.Assignments = append(obligation.Assignments, scenarios.Assignment{
			ID: strings.Clone(e.trimmed("AttributeId")), Type: strings.Clone(e.trimmed("DataType")),
		})
	}
	return nil
}

func (r *responseReader) text(data string, _ int) {
	switch r.parts[r.depth] {
	case answerFaultText, answerDecision, answerMessage, answerAssignment:
		r.value = append(r.value, data...)
	}
}

func (r *responseReader) end(int) error {
	p := r.parts[r.depth]
	r.depth--
	switch p {
	case answerFaultText:
		r.fault = r.trimmedValue()
	case answerMessage:
		last(r.results).Message = r.trimmedValue()
	case answerAssignment:
		last(last(last(r.results).Obligations).Assignments).Value = r.trimmedValue()
	case answerDecision:
		return last(r.results).decide(scenarios.Decision(r.trimmedValue()))
	case answerResult:
		if last(r.results).Decision == "" {
			return errors.New("a Result has no Decision")
		}
		last(r.results).setAsideInapplicable(r.fulfillOn)
		r.fulfillOn = r.fulfillOn[:0]
	}
	return nil
}

func (r *responseReader) trimmedValue() string {
	return string(bytes.TrimSpace(r.value))
}

func (result *Result) decide(decision scenarios.Decision) error {
	if result.Decision != "" {
		return errors.New("a Result has more than one Decision")
	}
	switch decision {
	case scenarios.Permit, scenarios.Deny, scenarios.NotApplicable, scenarios.Indeterminate:
		result.Decision = decision
		return nil
	}
	return fmt.Errorf("the decision %s is not Permit, Deny, NotApplicable or Indeterminate", quote(string(decision)))
}

// setAsideInapplicable keeps an obligation whose FulfillOn is missing or unknown, since ignoring one could permit too much.
func (result *Result) setAsideInapplicable(fulfillOn []scenarios.Decision) {
	kept := result.Obligations[:0]
	for i, obligation := range result.Obligations {
		if on := fulfillOn[i]; on != result.Decision && (on == scenarios.Permit || on == scenarios.Deny) {
			result.Inapplicable = append(result.Inapplicable, obligation.ID)
		} else {
			kept = append(kept, obligation)
		}
	}
	result.Obligations = kept
}

func last[T any](list []T) *T {
	return &list[len(list)-1]
}
