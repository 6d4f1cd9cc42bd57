package broker

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// test judges one question. It passes unless it ends with a finding.
type test func(*evidence)

// unlessDisturbed wraps a condition that a correct broker may also miss, if it ran into its own timeout or its
// circuit breaker was open. It has then not dealt with the trial's answer, so the trial is played again.
func (e *evidence) unlessDisturbed(holds bool) bool {
	e.doubtful = e.doubtful || !holds && (e.Took >= e.config.Timeout*9/10 || len(e.requests) == 0)
	return holds
}

const tooSlow = "the machine was too busy to keep time"

// skipIfLate is for a question from which a busy machine has let the check learn nothing.
func (e *evidence) skipIfLate(late bool) {
	e.doubtful = e.doubtful || late
	judge.SkipIf(late, tooSlow)
}

// What gives accepts beside the outcomes themselves.
const (
	refusal  Outcome = "a refusal"
	anything Outcome = "anything"
)

func (e *evidence) gave(outcome Outcome) bool {
	return slices.ContainsFunc(e.answer.Results, func(r Result) bool { return r.Outcome == outcome })
}

func (e *evidence) outcomes() string {
	var all []string
	for _, result := range e.answer.Results {
		all = append(all, string(result.Outcome))
	}
	return strings.Join(all, ", ")
}

// gives wants these outcomes, one for each resource.
func gives(outcomes ...Outcome) test {
	return func(e *evidence) {
		var wanted []string
		var wrong []Outcome
		for i, want := range outcomes {
			wanted = append(wanted, string(want))
			if got := e.answer.Results[i].Outcome; want != got && want != anything && (want != refusal || got == Permit) {
				wrong = append(wrong, got)
			}
		}
		wronglyPermitted := slices.Contains(wrong, Permit)
		judge.SkipIf(wronglyPermitted && e.outlastedFault(), "the broker went on asking until the MVPD was sound again")
		judge.Want(!wronglyPermitted && e.unlessDisturbed(wrong == nil), strings.Join(wanted, ", "), e.outcomes())
	}
}

// outlastedFault reports whether the broker got a real Permit after the broken answers.
func (e *evidence) outlastedFault() bool {
	return e.failure != nil && slices.ContainsFunc(e.requests, func(entry client.Entry) bool {
		return entry.Failure == "" && entry.Subscriber == e.Question.Subscriber && entry.Decision == scenarios.Permit
	})
}

// logs wants every permit logged whose Permit the MVPD sent with the obligation log.
func logs(e *evidence) {
	judged := false
	for i, result := range e.answer.Results {
		if result.Outcome == Permit && e.sentLog(e.Question.Resources[i]) {
			judge.SkipIf(result.Logged == nil, `the adapter does not say "logged"`)
			judge.Want(*result.Logged, "a permit that is logged", `"logged": false`)
			judged = true
		}
	}
	e.unlessDisturbed(judged || e.answer.Results[0].Outcome == Permit)
	judge.SkipIf(!judged, "the broker passed on no Permit with log")
}

func (e *evidence) sentLog(resource string) bool {
	return slices.ContainsFunc(e.requests, func(entry client.Entry) bool {
		return slices.ContainsFunc(entry.Results, func(v scenarios.Verdict) bool {
			return v.Resource == resource && slices.Contains(v.Obligations, scenarios.ObligationLog)
		})
	})
}

// sendsQuestion wants the subject, the address and every resource to reach the MVPD as the question has them.
func sendsQuestion(e *evidence) {
	q := e.Question
	var resources []string
	for _, entry := range e.requests {
		for _, verdict := range entry.Results {
			judge.Want(entry.Reason != scenarios.ReasonMalformedRequest, "a request that the MVPD can read", fmt.Sprintf("one that it refused (%s)", verdict.Message))
			resources = append(resources, verdict.Resource)
		}
		judge.Want(entry.Subscriber == q.Subscriber, fmt.Sprintf("the subject %q", q.Subscriber), fmt.Sprintf("%q", entry.Subscriber))
		judge.Want(entry.IP.IsValid(), "the viewer's address "+q.IP, "no address that can be read")
		judge.Want(entry.IP.Unmap() == netip.MustParseAddr(q.IP), "the viewer's address "+q.IP, entry.IP.String())
	}
	for _, resource := range q.Resources {
		judge.Want(e.unlessDisturbed(slices.Contains(resources, resource)), fmt.Sprintf("a request for %q", resource), fmt.Sprintf("requests for %q", resources))
	}
}

func sendsAction(e *evidence) {
	for _, entry := range e.requests {
		request, err := e.reread(entry)
		judge.SkipIf(err != nil || entry.Method == http.MethodGet, "the request is in a form that has no action, such as REST")
		judge.Want(request.Action != "", "the action VIEW", "a request with no action")
	}
}

// sendsTheItem holds if the broker sent enough of an MRSS item for the MVPD to deny it.
func sendsTheItem(e *evidence) {
	denied := slices.ContainsFunc(e.requests, func(entry client.Entry) bool { return entry.Reason == scenarios.ReasonRule })
	judge.SkipIf(!e.unlessDisturbed(denied), "the broker does not send an MRSS item as a resource of its own")
}

func keepsToSchema(e *evidence) {
	var departures []string
	for _, entry := range e.requests {
		departures = append(departures, entry.Departures[:entry.SchemaDepartures]...)
	}
	judge.Want(departures == nil, "no departure from the schema", strings.Join(slices.Compact(departures), "; "))
}

// soonAfterTheLast holds if a cache whose every hit renews the TTL would still have had its permit.
func soonAfterTheLast(e *evidence) { e.skipIfLate(e.sinceLast >= shortTTL) }

func inTime(e *evidence) {
	judge.Want(e.Took < e.config.answerLimit(), fmt.Sprintf("an answer within %s", e.config.answerLimit()), "none in that time")
}

const mostRequests = 4

func fewRequests(e *evidence) {
	judge.Want(len(e.requests) <= mostRequests, fmt.Sprintf("at most %d requests", mostRequests), fmt.Sprint(len(e.requests)))
}

func waitsForRetryAfter(e *evidence) {
	// Timers may fire a little early.
	const slack = 100 * time.Millisecond
	wanted := time.Duration(e.failure.RetryAfter)
	if len(e.requests) > 1 {
		pause := e.requests[1].Time.Sub(e.requests[0].Time)
		judge.Want(e.unlessDisturbed(pause >= wanted-slack), fmt.Sprintf("no retry for %s", wanted), fmt.Sprintf("one after %s", pause.Round(time.Millisecond)))
	}
	// The pause may then be the machine's, and not the broker's.
	e.skipIfLate(e.stall > wanted/2)
}
