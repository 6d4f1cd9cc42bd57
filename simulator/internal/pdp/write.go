package pdp

import (
	"encoding/xml"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

const contentType = "text/xml; charset=utf-8"

// write answers with the decided results, as a fault leaves them, and gives the journal what was sent.
func (q *inquiry) write(decided []*policy.Result) {
	results := q.Effect.Results(q.wireResults(decided))
	q.Entry.Results = q.verdicts(decided, results)
	reasons := make([]string, len(results))
	for i := range reasons {
		reasons[i] = string(q.Entry.Results[i].Reason)
	}
	if q.Effect.Reverses() {
		slices.Reverse(results)
		slices.Reverse(reasons)
	}
	q.Header()[exchange.ReasonHeader] = []string{strings.Join(reasons, ",")}

	q.send(results, decided[0].Message)
}

// send wraps the results as the request was wrapped. A SOAP fault has only the message.
func (q *inquiry) send(results []xacml.Result, message string) {
	const usualResult = 900
	response := make([]byte, 0, usualResult*len(results))
	if q.request.Form == xacml.Bare || q.unreadable != nil {
		response = append(response, xml.Header...)
	}
	response = q.Effect.Document(xacml.AppendResponse(response, &q.scenario.Dialect, results))
	switch {
	case q.request.NotUnderstood:
		q.sendFault(xacml.HeaderFault, message)
	case q.unreadable != nil && q.request.Form.HasEnvelope():
		q.sendFault(xacml.ClientFault, message)
	case q.unreadable != nil:
		q.Answer(http.StatusBadRequest, contentType, append(response, '\n'))
	case q.request.Form == xacml.Bare:
		q.Answer(http.StatusOK, contentType, append(response, '\n'))
	case q.request.Form == xacml.BareInSOAP:
		q.Answer(http.StatusOK, contentType, xacml.AppendEnvelope([]byte(xml.Header), response))
	default:
		q.writeAssertion(response)
	}
}

func (q *inquiry) sendFault(code xacml.FaultCode, message string) {
	q.Answer(http.StatusInternalServerError, contentType, xacml.AppendSOAPFault([]byte(xml.Header), code, message))
}

func (q *inquiry) wireResults(decided []*policy.Result) []xacml.Result {
	// Adobe's example, which the element spelling follows, has no Status.
	statusless := q.unreadable == nil && q.request.Form.HasQuery() && q.spellsElement()
	results := make([]xacml.Result, len(decided))
	for i, d := range decided {
		results[i] = xacml.Result{Decision: d.Decision, Status: d.Status, Message: d.Message, Obligations: d.Duties}
		if statusless {
			results[i].Status = ""
		}
	}
	q.nameResults(results)
	return results
}

// verdicts gives the journal what was sent, which a fault may have made differ from what was decided.
func (q *inquiry) verdicts(decided []*policy.Result, sent []xacml.Result) []scenarios.Verdict {
	verdicts := make([]scenarios.Verdict, len(sent))
	for i := range sent {
		verdicts[i] = decided[i].Verdict
		if v := &verdicts[i]; q.Effect.Overrules() {
			*v = scenarios.Verdict{
				Resource: v.Resource, Decision: sent[i].Decision, Reason: scenarios.ReasonFault, Status: sent[i].Status,
				Message: sent[i].Message, Obligations: []scenarios.ObligationID{},
				Explanation: []scenarios.Check{{
					Name: "fault", Outcome: scenarios.Decided,
					Detail: "the fault " + strconv.Quote(q.Effect.Decisive) + " replaced " + string(v.Decision) + " (" + string(v.Reason) + ")",
				}},
			}
		}
	}
	return verdicts
}
