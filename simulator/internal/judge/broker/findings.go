package broker

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// test judges one question.
type test func(*evidence) finding

func allOf(tests []test) test {
	return func(e *evidence) (f finding) {
		for _, t := range tests {
			f = t(e)
			if f.status != report.Passed {
				break
			}
		}
		return f
	}
}

// What gives accepts beside the outcomes themselves.
const (
	refusal  Outcome = "a refusal"
	anything Outcome = "anything"
)

func (e *evidence) outcomes() string {
	var all []Outcome
	for _, result := range e.answer.Results {
		all = append(all, result.Outcome)
	}
	return listOutcomes(all)
}

func listOutcomes(outcomes []Outcome) string {
	words := make([]string, len(outcomes))
	for i, outcome := range outcomes {
		words[i] = string(outcome)
	}
	return strings.Join(words, ", ")
}

// gives wants these outcomes, one for each resource.
func gives(wanted ...Outcome) test {
	return func(e *evidence) finding {
		wrong, wronglyPermitted := false, false
		for i, want := range wanted {
			got := e.answer.Results[i].Outcome
			fits := want == got || want == anything || want == refusal && got != Permit
			wrong, wronglyPermitted = wrong || !fits, wronglyPermitted || !fits && got == Permit
		}
		f := judged(!wrong, listOutcomes(wanted), e.outcomes())
		f.uncertain = wrong && !wronglyPermitted
		if wronglyPermitted && e.outlastedFault() {
			return finding{status: report.Skipped, wanted: f.wanted, got: "the broker went on asking until the MVPD was sound again"}
		}
		return f
	}
}

// outlastedFault reports whether the broker got a real Permit after the broken answers.
func (e *evidence) outlastedFault() bool {
	return e.failure != nil && slices.ContainsFunc(e.requests, func(entry client.Entry) bool {
		return entry.Failure == "" && entry.Subscriber == e.question.Subscriber && entry.Decision == scenarios.Permit
	})
}

// logs wants every permit logged whose Permit the MVPD sent with the obligation log.
func logs(e *evidence) finding {
	f := finding{status: report.Skipped, got: "the broker passed on no Permit with log", uncertain: e.answer.Results[0].Outcome != Permit}
	for i, result := range e.answer.Results {
		switch {
		case result.Outcome != Permit || !e.sentLog(e.question.Resources[i]):
		case result.Logged == nil:
			return skipped(`the adapter does not say "logged"`)
		case !*result.Logged:
			return failed("a permit that is logged", `"logged": false`)
		default:
			f = passed()
		}
	}
	return f
}

func (e *evidence) sentLog(resource string) bool {
	return slices.ContainsFunc(e.requests, func(entry client.Entry) bool {
		return slices.ContainsFunc(entry.Results, func(v scenarios.Verdict) bool {
			return v.Resource == resource && slices.Contains(v.Obligations, scenarios.ObligationLog)
		})
	})
}

// sendsQuestion wants the subject, the address and every resource to reach the MVPD as the question has them.
func sendsQuestion(e *evidence) finding {
	q := e.question
	var resources []string
	for _, entry := range e.requests {
		switch {
		case entry.Reason == scenarios.ReasonMalformedRequest:
			return failed("a request that the MVPD can read", fmt.Sprintf("one that it refused (%s)", entry.Results[0].Message))
		case entry.Subscriber != q.Subscriber:
			return failed(fmt.Sprintf("the subject %q", q.Subscriber), fmt.Sprintf("%q", entry.Subscriber))
		case !entry.IP.IsValid():
			return failed("the viewer's address "+q.IP, "no address that can be read")
		case entry.IP.Unmap() != netip.MustParseAddr(q.IP):
			return failed("the viewer's address "+q.IP, entry.IP.String())
		}
		for _, verdict := range entry.Results {
			resources = append(resources, verdict.Resource)
		}
	}
	for _, resource := range q.Resources {
		if !slices.Contains(resources, resource) {
			return failed(fmt.Sprintf("a request for %q", resource), fmt.Sprintf("requests for %q", resources)).unlessDisturbed()
		}
	}
	return passed()
}

func sendsAction(e *evidence) finding {
	for _, entry := range e.requests {
		if request, err := e.reread(entry); err != nil || entry.Method == http.MethodGet {
			return skipped("the request is in a form that has no action, such as REST")
		} else if request.Action == "" {
			return failed("the action VIEW", "a request with no action")
		}
	}
	return passed()
}

// sendsTheItem holds if the broker sent enough of an MRSS item for the MVPD to deny it.
func sendsTheItem(e *evidence) finding {
	if slices.ContainsFunc(e.requests, func(entry client.Entry) bool { return entry.Reason == scenarios.ReasonRule }) {
		return passed()
	}
	return finding{status: report.Skipped, got: "the broker does not send an MRSS item as a resource of its own", uncertain: true}
}

func keepsToSchema(e *evidence) finding {
	var departures []string
	for _, entry := range e.requests {
		departures = append(departures, entry.Departures[:entry.SchemaDepartures]...)
	}
	return judged(departures == nil, "no departure from the schema", strings.Join(slices.Compact(departures), "; "))
}

// soonAfterTheLast holds if a cache whose every hit renews the TTL would still have had its permit.
func soonAfterTheLast(e *evidence) finding {
	if e.sinceLast >= shortTTL {
		return tooLate()
	}
	return passed()
}

func inTime(e *evidence) finding {
	return judged(e.took < e.limit, fmt.Sprintf("an answer within %s", e.limit), "none in that time")
}

const mostRequests = 4

func fewRequests(e *evidence) finding {
	return judged(len(e.requests) <= mostRequests, fmt.Sprintf("at most %d requests", mostRequests), fmt.Sprint(len(e.requests)))
}

func waitsForRetryAfter(e *evidence) finding {
	// Timers may fire a little early.
	const slack = 100 * time.Millisecond
	wanted := time.Duration(e.failure.RetryAfter)
	if len(e.requests) > 1 {
		if pause := e.requests[1].Time.Sub(e.requests[0].Time); pause < wanted-slack {
			return failed(fmt.Sprintf("no retry for %s", wanted), fmt.Sprintf("one after %s", pause.Round(time.Millisecond))).unlessDisturbed()
		}
	}
	// The pause may then be the machine's, and not the broker's.
	if e.stall > wanted/2 {
		return tooLate()
	}
	return passed()
}
