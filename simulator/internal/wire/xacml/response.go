package xacml

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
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
		dst = markup.Append(dst, ` ResourceId="%"`, result.ResourceID)
	}
	dst = markup.Append(dst, ">\n    <Decision>%</Decision>", string(result.Decision))
	if result.Status != "" {
		dst = markup.Append(dst, "\n    <Status>\n      <StatusCode Value=\""+statusURN+`%"/>`, string(result.Status))
		if result.Message != "" {
			dst = markup.Append(dst, "\n      <StatusMessage>%</StatusMessage>", result.Message)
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
	dst = markup.Append(dst, `
      <xacml:Obligation ObligationId="%" FulfillOn="%"`, urn, string(decision))
	if len(assignments) == 0 {
		return append(dst, "/>"...)
	}
	dst = append(dst, '>')
	for _, a := range assignments {
		dst = markup.Append(dst, `
        <xacml:AttributeAssignment AttributeId="%" DataType="%">%</xacml:AttributeAssignment>`, a.ID, cmp.Or(a.Type, typeString), a.Value)
	}
	return append(dst, "\n      </xacml:Obligation>"...)
}
