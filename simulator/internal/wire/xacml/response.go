package xacml

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Result is the answer for one resource.
type Result struct {
	ResourceID string
	Decision   scenarios.Decision
	// Status is empty for a result with no Status element, which then has no Message either.
	Status      scenarios.StatusCode
	Message     string
	Obligations []scenarios.Obligation
	// Inapplicable is set only by [ReadResponse]. It names the obligations whose FulfillOn is the other
	// decision, which XACML tells a broker to leave alone. They are not among the Obligations.
	Inapplicable []scenarios.ObligationID
}

// AppendResponse appends a Response element, with no XML declaration and no final newline. The schema
// wants at least one result, and has obligations only for Permit and Deny: others' are left out.
func AppendResponse(dst []byte, dialect *scenarios.Dialect, results []Result) []byte {
	dst = append(dst, `<Response xmlns="`+nsContext+`">`...)
	for i := range results {
		dst = appendResult(dst, cmp.Or(dialect, usualDialect), &results[i])
	}
	return append(dst, "\n</Response>"...)
}

func appendResult(dst []byte, dialect *scenarios.Dialect, result *Result) []byte {
	dst = append(dst, "\n  <Result"...)
	if result.ResourceID != "" {
		dst = appendAttribute(dst, "ResourceId", result.ResourceID)
	}
	dst = appendText(append(dst, ">\n    <Decision>"...), string(result.Decision))
	dst = append(dst, "</Decision>"...)
	if result.Status != "" {
		dst = append(dst, "\n    <Status>\n      <StatusCode"...)
		dst = append(appendAttribute(dst, "Value", statusURN+string(result.Status)), "/>"...)
		if result.Message != "" {
			dst = appendText(append(dst, "\n      <StatusMessage>"...), result.Message)
			dst = append(dst, "</StatusMessage>"...)
		}
		dst = append(dst, "\n    </Status>"...)
	}
	if len(result.Obligations) > 0 && (result.Decision == scenarios.Permit || result.Decision == scenarios.Deny) {
		dst = append(dst, "\n    <xacml:Obligations xmlns:xacml=\""+nsPolicy+`">`...)
		for _, obligation := range result.Obligations {
			dst = appendObligation(dst, dialect.ObligationURN(obligation.ID), obligation.Assignments, result.Decision)
		}
		dst = append(dst, "\n    </xacml:Obligations>"...)
	}
	return append(dst, "\n  </Result>"...)
}

func appendObligation(dst []byte, urn string, assignments []scenarios.Assignment, decision scenarios.Decision) []byte {
	dst = append(dst, "\n      <xacml:Obligation"...)
	dst = appendAttribute(dst, "ObligationId", urn)
	dst = appendAttribute(dst, "FulfillOn", string(decision))
	if len(assignments) == 0 {
		return append(dst, "/>"...)
	}
	dst = append(dst, '>')
	for _, assignment := range assignments {
		dst = append(dst, "\n        <xacml:AttributeAssignment"...)
		dst = appendAttribute(dst, "AttributeId", assignment.ID)
		dst = appendAttribute(dst, "DataType", cmp.Or(assignment.Type, typeString))
		dst = appendText(append(dst, '>'), assignment.Value)
		dst = append(dst, "</xacml:AttributeAssignment>"...)
	}
	return append(dst, "\n      </xacml:Obligation>"...)
}
