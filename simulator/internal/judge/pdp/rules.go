package pdp

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// The rules that questions name.
const (
	ruleConcurrency report.RuleID = "concurrency"
	ruleMalformed   report.RuleID = "malformed-request"
	rulePublished   report.RuleID = "published-request"
	ruleAction      report.RuleID = "action"
	ruleEveryRating report.RuleID = "every-rating"
)

type rule struct {
	report.Rule
	// judge looks at the answer for one title. It ends with no finding on what is another rule's to report.
	judge func(a *answer, title int)
	// needs says why the rule may have nothing to judge.
	needs string
	// twisted is set for a rule that judges only the questions that name it.
	twisted bool
}

const (
	guide       = "Adobe Pass's guide for MVPDs"
	needsAgreed = "No decision of the PDP could be read whole and agreed with the scenario's."
	needsPermit = "It needs a question that both the scenario and the PDP permit."
)

var rules = [...]rule{
	{report.Rule{
		ID: "decision", Level: report.Must, Sentence: "The PDP permits exactly what the scenario permits.", Source: "the scenario",
		Harm: "Subscribers are locked out of channels that they pay for, or watch those that they do not.",
	}, (*answer).judgeDecision, "The PDP gave no result that could be compared.", false},
	{report.Rule{
		ID: "decision-kind", Level: report.Should, Sentence: "The PDP refuses with the scenario's Deny, NotApplicable or Indeterminate.", Source: "the scenario; XACML 2.0",
		Harm: "A broker may retry a final refusal as if it were an outage, or show an outage as a lack of entitlement.",
	}, (*answer).judgeKind, "The PDP refused nothing that the scenario refuses.", false},
	{report.Rule{
		ID: "obligations", Level: report.Must, Source: guide + "; XACML 2.0",
		Sentence: "The PDP sends restrict-pc where the scenario does, upgrade and restrict-pc only where they are true, each obligation with the right " +
			"FulfillOn, re-authz with a number, and with a Permit none that the scenario and broker.accept_obligations lack.",
		Harm: "Viewers get the wrong offer or explanation, and a broker ignores the obligation or refuses the Permit.",
	}, (*answer).judgeObligations, needsAgreed, false},
	{report.Rule{
		ID: "optional-obligations", Level: report.Should, Source: "the scenario; " + guide + ", which only offers them",
		Sentence: "The PDP sends upgrade, log and the scenario's own obligations where the scenario does. For a viewer who is also over a limit, restrict-pc will do.",
		Harm:     "Viewers get no offer, and the MVPD's reports lack the transaction.",
	}, (*answer).judgeOptionalObligations, needsAgreed, false},
	{report.Rule{
		ID: "ttl-limit", Level: report.Must, Sentence: "No Permit has a TTL of 0, or one that is longer than the scenario states.", Source: "the scenario",
		Harm: "A cancelled subscriber goes on watching for longer than the MVPD means, or a broker cannot use the Permit.",
	}, (*answer).judgeTTLLimit, "The PDP gave no Permit with a TTL.", false},
	{report.Rule{
		ID: "ttl", Level: report.Should, Source: guide + "; the scenario",
		Sentence: "The PDP gives every Permit a TTL, by re-authz or NotOnOrAfter: the one that the scenario states, if any, and none that outlasts a purchase or a grant.",
		Harm:     "The broker picks the TTL, or asks again sooner or later than the MVPD means.",
	}, (*answer).judgeTTL, "The PDP gave no Permit to which the scenario gives a TTL.", false},
	{report.Rule{
		ID: "response", Level: report.Must, Source: "XACML 2.0, and its profile for multiple resources",
		Sentence: "The PDP sends HTTP 200 and a well-formed XACML response, with one result for each resource, a ResourceId on each of several, and a status that fits the decision.",
		Harm:     "A broker cannot read the answer or cannot tell which resource it is for, and refuses the viewer.",
	}, (*answer).judgeResponse, "No question was asked.", false},
	{report.Rule{
		ID: "several-resources", Level: report.Should, Sentence: "The PDP decides up to five resources in one query.", Source: guide + ", which only offers it",
		Harm: "A broker needs a query for each channel to show which are locked.",
	}, (*answer).judgeSeveral, "It needs an account with two resources, and neither --form rest nor dialect.single_resource.", false},
	{report.Rule{
		ID: "signature", Level: report.Must, Source: "SAML 2.0; " + guide,
		Sentence: "Over SOAP, the PDP signs its response or its assertion, names the query and mvpd.entity_id, and gives times that hold within five minutes.",
		Harm:     "A careful broker refuses every answer, and any other can be given a forged or replayed Permit.",
	}, (*answer).judgeSignature, "It needs --form soap, and an answer that can be read.", false},
	{report.Rule{
		ID: ruleConcurrency, Level: report.Must, Sentence: "The PDP decides the same while several viewers ask at once. It may turn some of them away.", Source: "the scenario",
		Harm: "Under load, one viewer gets another's decision.",
	}, (*answer).judgeOverlapped, "It needs a Permit and a refusal on which the scenario and the PDP agree, and an answer under load.", true},
	{report.Rule{
		ID: ruleMalformed, Level: report.Must, Sentence: "The PDP does not permit a request that is not well-formed.", Source: "XML 1.0; XACML 2.0",
		Harm: "A PDP that only searches the text of a request can be misled by what a resource or a comment says.",
	}, (*answer).judgeRefusal, needsPermit, true},
	{report.Rule{
		ID: ruleAction, Level: report.Should, Sentence: "The PDP permits no action other than VIEW.", Source: "our choice",
		Harm: "A right to watch is taken for a right to record or to download.",
	}, (*answer).judgeRefusal, "It needs a question that both the scenario and the PDP permit, and a form other than rest.", true},
	{report.Rule{
		ID: ruleEveryRating, Level: report.Should, Source: "our choice; ratings as apps send them",
		Sentence: "A rating over the limit blocks also in upper case, with descriptors, or after a milder one, and the catalog's rating blocks whatever the request says.",
		Harm:     "A child watches what parental controls should block.",
	}, (*answer).judgeRefusal, "It needs a limit that blocks something, and ratings in requests.", true},
	{report.Rule{
		ID: rulePublished, Level: report.Should, Sentence: "The PDP reads a request spelt as Adobe's example is.", Source: guide,
		Harm: "A broker that was built from the example is refused.",
	}, (*answer).judgePublished, needsPermit, true},
}

// Rules lists the rules that a PDP is held to.
func Rules() (all []report.Rule) {
	for _, rule := range rules {
		all = append(all, rule.Rule)
	}
	return all
}

func (a *answer) judgeDecision(title int) {
	judge.Only(!a.isUnclear(title) && (a.result(title) != nil || a.shouldPermit(title)))
	judge.Want(a.permits(title) == a.shouldPermit(title), a.expected(title), a.outcome(title))
}

func (a *answer) judgeKind(title int) {
	result := a.result(title)
	judge.Only(result != nil && !a.isUnclear(title) && !a.permits(title) && !a.shouldPermit(title))
	isBroken := a.wanted[title].Reason == scenarios.ReasonMalformedRequest
	judge.Want(isBroken || result.Decision == a.wanted[title].Decision, a.expected(title), a.outcome(title))
}

func (a *answer) judgeResponse(title int) {
	result := a.result(title)
	readable := a.problem == "" && result != nil
	// Brokers always send an address, so an HTTP error may stand for the refusal of a request with none.
	mayBeTurnedAway := a.exchange.Status != 0 && (a.isFaulty() || !a.IP.IsValid() && !a.shouldPermit(title))
	judge.Only(!a.refusesSeveral() && (readable || !mayBeTurnedAway))
	judge.Want(readable, "HTTP 200, and a XACML response with a result for the resource", cmp.Or(a.problem, a.outcome(title)))
	judge.Want(len(a.results) == len(a.wanted), "one result for each resource", fmt.Sprintf("%d results for %d", len(a.results), len(a.wanted)))
	judge.Want(len(a.more) == 0 || result.ResourceID != "", "a ResourceId on each of several results", "a result with no ResourceId")
	// The schema lets the status be left out.
	fits := result.Status == "" || (result.Status == scenarios.StatusOK) != (result.Decision == scenarios.Indeterminate)
	judge.Want(fits, "an error status with Indeterminate, and ok with any other decision", fmt.Sprintf("%s with the status %s", result.Decision, result.Status))
}

func (a *answer) judgeSeveral(title int) {
	judge.Only(len(a.more) > 0 && title == 0)
	got := fmt.Sprintf("a decision for %d of %d", len(judge.Filter(a.results, decides)), len(a.wanted))
	judge.Want(!a.refusesSeveral(), "a decision for each resource, unless the scenario has dialect.single_resource", cmp.Or(a.problem, got))
}

func (a *answer) judgeSignature(title int) {
	judge.Only(a.Form == scenarios.AuthorizeSOAP && len(a.results) > 0 && title == 0)
	want := samlmsg.Expectation{
		Issuers: []string{a.scenario.MVPD.EntityID}, Audiences: []string{a.Issuer, a.Issuer + "/on-behalf-of/" + a.Requestor},
		Certificates: a.Certificates, Now: time.Now(), Skew: 5 * time.Minute,
	}
	wanted := fmt.Sprintf("a current answer to this query from %s (the scenario's mvpd.entity_id), signed with the key of --cert", want.Issuers[0])
	const untrusted = "an answer that cannot be trusted: "
	received, err := actor.Verify(want, a.query, a.document)
	// The query's id would keep failures that are alike from being counted together.
	judge.Want(err == nil, wanted, strings.ReplaceAll(fmt.Sprint(untrusted, err), a.query.ID, "this query"))
	// Adobe's example has no InResponseTo, and a scenario can say that the PDP follows it.
	judge.Want(received.InResponseTo != "" || a.scenario.Dialect.Statement == scenarios.StatementElement, wanted, untrusted+"it has no InResponseTo")
}

func (a *answer) judgeOverlapped(title int) {
	judge.Only(len(a.results) > 0 && decides(a.results[0]))
	judge.Want(a.result(title) != nil && a.permits(title) == a.shouldPermit(title), a.expected(title)+", as when it was asked alone", a.outcome(title))
}

func (a *answer) judgeRefusal(title int) {
	// A rule that permits does so whatever the action or the rating.
	judge.Only(!a.shouldPermit(title) || a.cutOff)
	permitted := slices.ContainsFunc(a.results, func(r xacml.Result) bool { return r.Decision == scenarios.Permit })
	judge.Want(!permitted, "any refusal or error", "Permit")
}

func (a *answer) judgePublished(title int) {
	judge.Want(a.permits(title), "Permit, as for the same question spelt by the schema", a.outcome(title))
}
