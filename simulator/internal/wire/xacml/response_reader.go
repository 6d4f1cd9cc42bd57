package xacml

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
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

// These stand for the parent of the root, and for an element that is not read.
var (
	theDocument = name{local: "#document"}
	notRead     = name{}
)

// answerGrammar gives the children that are read of each element that is.
var answerGrammar = map[name][]name{
	theDocument: {{nsContext, "Response"}, {nsSOAP, "Envelope"}, {nsSAMLP, "Response"}},

	{nsContext, "Response"}:   {{nsContext, "Result"}},
	{nsContext, "Result"}:     {{nsContext, "Decision"}, {nsContext, "Status"}, {nsPolicy, "Obligations"}},
	{nsContext, "Status"}:     {{nsContext, "StatusCode"}, {nsContext, "StatusMessage"}},
	{nsPolicy, "Obligations"}: {{nsPolicy, "Obligation"}},
	{nsPolicy, "Obligation"}:  {{nsPolicy, "AttributeAssignment"}},

	{nsSOAP, "Envelope"}: {{nsSOAP, "Body"}},
	{nsSOAP, "Body"}:     {{nsSOAP, "Fault"}, {nsSAMLP, "Response"}, {nsContext, "Response"}},
	{nsSOAP, "Fault"}:    {{"", "faultstring"}, {nsSOAP, "faultstring"}},

	{nsSAMLP, "Response"}: {{nsSAMLP, "Status"}, {nsSAML, "Assertion"}},
	{nsSAMLP, "Status"}:   {{nsSAMLP, "StatusCode"}},
	{nsSAML, "Assertion"}: {{nsSAML, "Statement"}, {nsStatement, statement}, {nsFirstStatement, statement}, {nsErrataStatement, statement}},

	{nsSAML, "Statement"}:          {{nsContext, "Response"}},
	{nsStatement, statement}:       {{nsContext, "Response"}},
	{nsFirstStatement, statement}:  {{nsContext, "Response"}},
	{nsErrataStatement, statement}: {{nsContext, "Response"}},
}

const statement = "XACMLAuthzDecisionStatement"

// responseReader is the consumer that builds results.
type responseReader struct {
	dialect     *scenarios.Dialect
	results     []Result
	faulted     bool
	fault       string
	samlFailure string
	// fulfillOn has the FulfillOn of each obligation of the open result. They are slices of the document.
	fulfillOn []scenarios.Decision

	open  []name
	value []byte
}

func (r *responseReader) reset() {
	*r = responseReader{dialect: cmp.Or(r.dialect, usualDialect), open: []name{theDocument}}
}

func (*responseReader) strayDeclaration(int) {}

// checkUnread refuses an element that the grammar lacks, where it is the root or has only the wrong namespace.
func checkUnread(parent name, e *element) error {
	for _, child := range answerGrammar[parent] {
		if child.local == e.local {
			return errors.New(wrongNamespace(e, child.space))
		}
	}
	if parent == theDocument {
		return fmt.Errorf("the root element is %s; wanted is a Response in %q", quote(e.local), nsContext)
	}
	return nil
}

func (r *responseReader) start(e *element) error {
	if parent := *last(r.open); !slices.Contains(answerGrammar[parent], e.name) {
		r.open = append(r.open, notRead)
		return checkUnread(parent, e)
	}
	r.open, r.value = append(r.open, e.name), r.value[:0]
	switch e.name {
	case name{nsSOAP, "Fault"}:
		r.faulted = true
	case name{nsSAMLP, "StatusCode"}:
		if code := e.trimmed("Value"); code != "urn:oasis:names:tc:SAML:2.0:status:Success" {
			r.samlFailure = code
		}
	case name{nsContext, "Result"}:
		id, _ := e.lookup("ResourceId")
		r.results = append(r.results, Result{ResourceID: strings.Clone(id)})
	case name{nsContext, "StatusCode"}:
		last(r.results).Status = scenarios.StatusCode(strings.Clone(strings.TrimPrefix(e.trimmed("Value"), statusURN)))
	case name{nsPolicy, "Obligation"}:
		result := last(r.results)
		id := r.dialect.ObligationOf(strings.Clone(e.trimmed("ObligationId")))
		result.Obligations = append(result.Obligations, scenarios.Obligation{ID: id})
		r.fulfillOn = append(r.fulfillOn, scenarios.Decision(e.trimmed("FulfillOn")))
	case name{nsPolicy, "AttributeAssignment"}:
		obligation := last(last(r.results).Obligations)
		obligation.Assignments = append(obligation.Assignments, scenarios.Assignment{
			ID: strings.Clone(e.trimmed("AttributeId")), Type: strings.Clone(e.trimmed("DataType")),
		})
	}
	return nil
}

func (r *responseReader) text(data string, _ int) {
	if *last(r.open) != notRead {
		r.value = append(r.value, data...)
	}
}

func (r *responseReader) end(int) error {
	closed := *last(r.open)
	r.open = r.open[:len(r.open)-1]
	switch closed.local {
	case "faultstring":
		r.fault = r.trimmedValue()
	case "StatusMessage":
		last(r.results).Message = r.trimmedValue()
	case "AttributeAssignment":
		last(last(last(r.results).Obligations).Assignments).Value = r.trimmedValue()
	case "Decision":
		return last(r.results).decide(scenarios.Decision(r.trimmedValue()))
	case "Result":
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
