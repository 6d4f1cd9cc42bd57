package check

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// rulePublishedRequest judges the questions that are written in another way, and no other rule does.
const rulePublishedRequest report.RuleID = "published-request"

type pdpRule struct {
	report.Rule
	judge pdpJudge
	// needs says why the rule may have nothing to judge.
	needs string
}

// pdpJudge looks at the answer for one resource. It skips what is another rule's to report.
type pdpJudge func(x *pdpExchange, resource int) finding

func noFinding() finding { return finding{status: report.Skipped} }

// unlessAmbiguous leaves to the rule response a result that only its place in the answer ties to the resource.
func unlessAmbiguous(judge pdpJudge) pdpJudge {
	return func(x *pdpExchange, resource int) finding {
		if x.ambiguous(resource) {
			return noFinding()
		}
		return judge(x, resource)
	}
}

func plainRules(rules []pdpRule) (plain []report.Rule) {
	for _, rule := range rules {
		plain = append(plain, rule.Rule)
	}
	return plain
}

func pdpRules() []pdpRule {
	const guide = "Adobe Pass's guide for MVPDs"
	return []pdpRule{
		{report.Rule{
			ID: "decision", Level: report.Must, Sentence: "The PDP permits exactly what the scenario permits.", Source: "the scenario",
			Harm: "Subscribers are locked out of channels that they pay for, or watch those that they do not.",
		}, unlessAmbiguous((*pdpExchange).judgeDecision), "The PDP gave no result that could be compared."},
		{report.Rule{
			ID: "decision-kind", Level: report.Should, Sentence: "The PDP refuses with the scenario's Deny, NotApplicable or Indeterminate.", Source: "the scenario; XACML 2.0",
			Harm: "A broker may retry a final refusal as if it were an outage, or show an outage as a lack of entitlement.",
		}, unlessAmbiguous((*pdpExchange).judgeKind), "The PDP refused nothing that the scenario refuses."},
		{report.Rule{
			ID: "obligations", Level: report.Must, Source: guide + "; XACML 2.0",
			Sentence: "The PDP sends upgrade and restrict-pc where the scenario does, each obligation with the right FulfillOn, and re-authz with a number.",
			Harm:     "Viewers get no offer or the wrong explanation, and a broker ignores the obligation or refuses the Permit.",
		}, unlessAmbiguous((*pdpExchange).judgeObligations), "No decision of the PDP agreed with the scenario's."},
		{report.Rule{
			ID: "ttl", Level: report.Should, Sentence: "The PDP gives every Permit a TTL, by re-authz or NotOnOrAfter.", Source: guide,
			Harm: "The broker picks the TTL, so a cancelled subscriber may go on watching for longer than the MVPD means.",
		}, unlessAmbiguous((*pdpExchange).judgeTTL), "The PDP gave no Permit to which the scenario gives a TTL."},
		{report.Rule{
			ID: "response", Level: report.Must, Source: "XACML 2.0, and its profile for multiple resources",
			Sentence: "The PDP sends a well-formed XACML response, with one result for each resource and a status that fits the decision.",
			Harm:     "A broker cannot read the answer or cannot tell which resource it is for, and refuses the viewer.",
		}, (*pdpExchange).judgeResponse, "No question was asked."},
		{report.Rule{
			ID: "signature", Level: report.Must, Sentence: "Over SOAP, the PDP signs its answer, and names the query and its issuer.", Source: "SAML 2.0; " + guide,
			Harm: "A careful broker refuses every answer, and any other can be given a forged or replayed Permit.",
		}, (*pdpExchange).judgeSignature, "It needs --form soap, --cert, and an answer that can be read."},
		{report.Rule{
			ID: rulePublishedRequest, Level: report.Should, Source: guide,
			Sentence: "The PDP reads a request spelt as Adobe's example is, and does not permit a broken one.",
			Harm:     "A broker that was built from the example is refused, or a damaged request is permitted.",
		}, (*pdpExchange).judgeVariant, "It needs a question that both the scenario and the PDP permit."},
	}
}

// expected tells the scenario's verdict with its grounds.
func (x *pdpExchange) expected(resource int) string {
	verdict := &x.wanted[resource]
	words := fmt.Sprintf("%s (%s)", verdict.Decision, verdict.Reason)
	if last := len(verdict.Explanation) - 1; last >= 0 && verdict.Explanation[last].Detail != "" {
		words += ": " + verdict.Explanation[last].Detail
	}
	return words
}

func (x *pdpExchange) shouldPermit(resource int) bool {
	return x.wanted[resource].Decision == scenarios.Permit
}

// malformed reports whether the resource is MRSS that is cut off. A PDP that takes only plain ids sees an unknown
// channel in it, so any refusal is right.
func (x *pdpExchange) malformed(resource int) bool {
	return x.wanted[resource].Reason == scenarios.ReasonMalformedRequest
}

// unanswerable reports whether the question is itself faulty, so that an HTTP error or a SOAP fault is a fair answer.
func (x *pdpExchange) unanswerable() bool {
	return x.malformed(0) || x.wanted[0].Reason == scenarios.ReasonMissingAttribute
}

func (x *pdpExchange) judgeDecision(resource int) finding {
	if x.result(resource) == nil && !x.shouldPermit(resource) {
		return noFinding()
	}
	return judged(x.permits(resource) == x.shouldPermit(resource), x.expected(resource), x.outcome(resource))
}

func (x *pdpExchange) judgeKind(resource int) finding {
	result := x.result(resource)
	if result == nil || x.permits(resource) || x.shouldPermit(resource) {
		return noFinding()
	}
	return judged(x.malformed(resource) || result.Decision == x.wanted[resource].Decision, x.expected(resource), x.outcome(resource))
}

func (x *pdpExchange) judgeObligations(resource int) finding {
	result := x.result(resource)
	if result == nil || x.permits(resource) != x.shouldPermit(resource) {
		return noFinding()
	}
	for _, obligation := range x.obligationElements(resource) {
		if on := obligation.SelectAttrValue("FulfillOn", ""); on != string(result.Decision) {
			id := scenarios.ObligationOf(obligation.SelectAttrValue("ObligationId", ""))
			return failed("obligations on a Permit or a Deny alone, each with that decision as its FulfillOn", fmt.Sprintf("%s with %s, whose FulfillOn is %q", result.Decision, id, on))
		}
	}
	for _, id := range []scenarios.ObligationID{scenarios.ObligationUpgrade, scenarios.ObligationRestrictPC} {
		switch wanted, sent := slices.Contains(x.wanted[resource].Obligations, id), slices.Contains(result.ObligationIDs(), id); {
		case wanted && !sent:
			return failed(id.URN()+", with "+x.expected(resource), fmt.Sprintf("%s without %s", result.Decision, id))
		case sent && !wanted && !x.malformed(resource):
			return failed("no "+string(id)+", with "+x.expected(resource), fmt.Sprintf("%s with %s", result.Decision, id))
		}
	}
	for _, obligation := range result.Obligations {
		if obligation.ID == scenarios.ObligationReauthz && !slices.ContainsFunc(obligation.Assignments, isSeconds) {
			var values []string
			for _, assignment := range obligation.Assignments {
				values = append(values, assignment.Value)
			}
			return failed("re-authz with an AttributeAssignment of whole seconds", fmt.Sprintf("re-authz with no such number among %.100q", values))
		}
	}
	return passed()
}

func isSeconds(assignment scenarios.Assignment) bool {
	seconds, err := strconv.ParseInt(assignment.Value, 10, 64)
	return err == nil && seconds >= 0
}

// obligationElements returns a result's obligations as they were written, with their FulfillOn.
func (x *pdpExchange) obligationElements(resource int) []*etree.Element {
	response := samlmsg.Find(x.root, contextNamespace, "Response")
	if response == nil {
		return nil
	}
	return response.FindElements(fmt.Sprintf("Result[%d]/Obligations/Obligation", x.matched[resource]+1))
}

func (x *pdpExchange) judgeTTL(resource int) finding {
	wanted := &x.wanted[resource]
	// Without re-authz, only an assertion has a place for the TTL.
	hasTTL := wanted.TTLSeconds > 0 && (x.form == scenarios.AuthorizeSOAP || slices.Contains(wanted.Obligations, scenarios.ObligationReauthz))
	if !x.permits(resource) || !hasTTL {
		return noFinding()
	}
	conditions := samlmsg.Find(x.root, samlmsg.AssertionNamespace, "Conditions")
	ends := conditions != nil && conditions.SelectAttr("NotOnOrAfter") != nil
	return judged(ends || slices.Contains(x.result(resource).ObligationIDs(), scenarios.ObligationReauthz), "a Permit with a TTL", "a Permit with no TTL")
}

func (x *pdpExchange) judgeResponse(resource int) finding {
	result := x.result(resource)
	switch {
	case x.status != 0 && result == nil && x.unanswerable():
		return noFinding()
	case result == nil:
		return failed("HTTP 200, and a XACML response with a result for the resource", x.outcome(resource))
	case len(x.results) != len(x.resources):
		return failed("one result for each resource", fmt.Sprintf("%d results for %d", len(x.results), len(x.resources)))
	case len(x.resources) > 1 && result.ResourceID == "":
		return failed("a ResourceId on each of several results", "a result with no ResourceId")
	case result.Status == "":
		return passed() // the schema lets it be left out
	}
	fits := (result.Status == scenarios.StatusOK) != (result.Decision == scenarios.Indeterminate)
	return judged(fits, "an error status with Indeterminate, and ok with any other decision", fmt.Sprintf("%s with the status %s", result.Decision, result.Status))
}

func (x *pdpExchange) judgeSignature(resource int) finding {
	if x.form != scenarios.AuthorizeSOAP || len(x.Certificates) == 0 || x.problem != "" || resource > 0 {
		return noFinding()
	}
	want := samlmsg.Expectation{
		RequestID: x.query.ID, Issuers: []string{x.scenario.MVPD.EntityID}, Audiences: []string{x.query.Issuer, x.Issuer},
		Certificates: x.Certificates, Now: time.Now(), Skew: 5 * time.Minute,
	}
	received, err := want.OpenSignedAnywhere(x.document)
	// Adobe's example has no InResponseTo, and a scenario can say that the PDP follows it.
	if err == nil && received.InResponseTo == "" && x.scenario.Dialect.Statement != scenarios.StatementElement {
		err = errors.New("it has no InResponseTo")
	}
	wanted := fmt.Sprintf("a current answer to this query from %s (the scenario's mvpd.entity_id), signed with the key of --cert", want.Issuers[0])
	return judged(err == nil, wanted, fmt.Sprintf("an answer that cannot be trusted: %v", err))
}

func (x *pdpExchange) judgeVariant(resource int) finding {
	if !x.variant.broken {
		return judged(x.permits(resource), "Permit, as for the same question spelt by the schema", x.outcome(resource))
	}
	// A broken request names no resource that a ResourceId could be compared with.
	permitted := slices.ContainsFunc(x.results, func(r xacml.Result) bool { return r.Decision == scenarios.Permit })
	return judged(!permitted, "any refusal or error", "Permit")
}
