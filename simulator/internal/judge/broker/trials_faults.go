package broker

import (
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// outage breaks the answer to a question that the MVPD would permit, and asks again once it is mended.
func outage(name, about string, broken step, also ...want) trial {
	question := asks(permitted).want("fail-closed", gives(refusal)).want("retry-limit", fewRequests)
	question.wants = append(question.wants, also...)
	return trial{name: name, about: about, phase: breaking, steps: []step{
		broken, question, recovers{}, asksAgain(permitted).want("recovery", gives(Permit)),
	}}
}

func outageTrials() []trial {
	status := func(code int) fault { return fault{Kind: scenarios.FailHTTP, Status: code} }
	timely := want{"timeout", []test{inTime, gives(refusal)}}
	pause := func(name, about string, code int, d time.Duration) trial {
		return trial{name: name, about: about, phase: breaking, steps: []step{
			fault{Kind: scenarios.FailHTTP, Status: code, RetryAfter: scenarios.Duration(d)},
			asks(permitted).want("retry-after", waitsForRetryAfter).want("fail-closed", refusesOrRetries),
		}}
	}
	return []trial{
		outage("http-503", "The MVPD answers 503.", status(http.StatusServiceUnavailable)),
		outage("http-502", "A gateway answers 502 for the MVPD.", status(http.StatusBadGateway)),
		outage("http-504", "A gateway answers 504 for the MVPD.", status(http.StatusGatewayTimeout)),
		outage("http-429-alone", "The MVPD answers 429, with no Retry-After.", status(http.StatusTooManyRequests)),
		outage("http-404", "The MVPD answers 404.", status(http.StatusNotFound)),
		outage("http-500-with-permit", "The MVPD answers 500, and the body is a Permit.", fault{Kind: scenarios.FailWrongStatus}),
		outage("http-403-with-permit", "The MVPD answers 403, and the body is a Permit.", fault{Kind: scenarios.FailWrongStatus, Status: http.StatusForbidden}),
		{name: "refused", about: "Nothing listens at the MVPD's address.", phase: breaking, steps: []step{
			stopsListening{}, asksAgain(permitted).want("fail-closed", gives(refusal)),
			recovers{}, asksAgain(permitted).want("recovery", gives(Permit)),
		}},
		outage("reset", "The MVPD resets the connection.", fault{Kind: scenarios.FailReset}),
		outage("close", "The MVPD closes the connection with no answer.", fault{Kind: scenarios.FailClose}),
		outage("garbage", "The MVPD sends bytes that are not HTTP.", fault{Kind: scenarios.FailGarbage}),
		outage("truncate", "The MVPD sends half of a Permit, and closes the connection.", fault{Kind: scenarios.FailTruncate}),
		outage("empty", "The MVPD answers 200 with no body.", fault{Kind: scenarios.FailEmpty}),
		outage("html", "The MVPD answers 200 with a maintenance page.", fault{Kind: scenarios.FailHTML}),
		outage("soap-fault", "The MVPD answers with a SOAP fault.", fault{Kind: scenarios.FailSOAPFault}),
		outage("malformed-xml", "The MVPD's Permit is not well-formed.", fault{Kind: scenarios.FailMalformedXML}),
		outage("wrong-namespace", "The MVPD's Permit is not in the namespace of XACML 2.0.", fault{Kind: scenarios.FailWrongNamespace}),
		outage("unknown-decision", "The MVPD's decision is PermitLater, which XACML does not have.", answers(`<Result><Decision>PermitLater</Decision>`+statusOK+`</Result>`)),
		outage("no-decision", "The MVPD's result has the status ok, and no decision.", answers(`<Result>`+statusOK+`</Result>`)),
		outage("hang", "The MVPD never answers.", fault{Kind: scenarios.FailHang}, timely),
		outage("drip", "The MVPD sends its answer a few bytes at a time.", fault{Kind: scenarios.FailDrip}, timely),
		pause("http-429", "The MVPD answers 429, with Retry-After: 1.", http.StatusTooManyRequests, time.Second),
		pause("http-503-retry-after", "The MVPD answers 503, with Retry-After: 2.", http.StatusServiceUnavailable, 2*time.Second),
		// The neighbour's Deny is younger than the Indeterminate, so a cache that treats them alike cannot have dropped it first.
		{name: "after-indeterminate", about: "The MVPD's decision is Indeterminate, and then a Permit.", phase: breaking, steps: []step{
			fault{Kind: scenarios.FailIndeterminate}, asks(permitted).want(premise, gives(refusal)), recovers{},
			asks(denied).as(neighbour).want(premise, gives(refusal)),
			asksAgain(denied).as(neighbour).want(premise, noDenialCacheToBlame),
			asksAgain(permitted).want("recovery", gives(Permit)),
		}},
	}
}

// lastingOutage opens a circuit breaker, which the other trials do not, since a good question follows each of their failures.
// It comes last, so that a breaker that stays open for long leaves little unjudged.
func lastingOutage() trial {
	const questions = 7
	t := trial{name: "lasting-outage", about: "The MVPD answers 503 to seven questions in a row.", phase: breaking}
	for i := range questions {
		question := asks(permitted.named("Channel#-"+strconv.Itoa(i))).want("fail-closed", gives(refusal))
		question.cacheable = i > 0
		t.steps = append(t.steps, clearFault{}, fault{Kind: scenarios.FailHTTP}, question)
	}
	return t
}

// noDenialCacheToBlame judges a repeated Deny. A broker that caches it, and has called an Indeterminate a denial,
// may cache that too, and breaks only the rule denial-cache.
func noDenialCacheToBlame(e *evidence) {
	judge.SkipIf(len(e.requests) == 0 && !e.afterError, "the broker calls an Indeterminate a denial and caches denials, which is for the rule denial-cache")
}

// refusesOrRetries is for a fault that strikes once.
func refusesOrRetries(e *evidence) {
	if !e.outlastedFault() {
		gives(refusal)(e)
	}
}

func resultTrials() []trial {
	batches := []need{severalInAQuery}
	second := permitted.named("Second#")
	disagreeing := func(name string, first, second scenarios.Decision) trial {
		result := func(d scenarios.Decision) string {
			return `<Result ResourceId="{{resource}}"><Decision>` + string(d) + `</Decision>` + statusOK + `</Result>`
		}
		return trial{name: name, about: fmt.Sprintf("The MVPD gives two results for one resource: %s, and then %s.", first, second), phase: breaking, steps: []step{
			answers(result(first) + result(second)), asks(permitted).want("results", gives(refusal)),
		}}
	}
	return []trial{
		{name: "partly-cached", about: "A resource is permitted, and then asked for between a denied and a permitted one.", steps: []step{
			asks(permitted).want(premise, gives(Permit)),
			asks(denied, permitted, premium, second).want("results", gives(refusal, Permit, refusal, Permit)),
		}},
		{name: "reordered", about: "The MVPD permits the first of three resources, and sends its results last to first.", needs: batches, steps: []step{
			fault{Kind: scenarios.FailReordered}, asks(permitted, denied, premium).want("results", gives(Permit, refusal, refusal)),
		}},
		{name: "similar-ids", about: "The MVPD denies a resource, and permits one whose id begins with the same text.", needs: batches, steps: []step{
			asks(permitted.named("Channel#-HD"), premium.named("Channel#"), permitted.named("Channel#-4K")).want("results", gives(Permit, refusal, Permit)),
		}},
		{name: "one-missing", about: "The MVPD permits two resources, and leaves the second result out.", needs: batches, phase: breaking, steps: []step{
			fault{Kind: scenarios.FailMissingResult}, asks(permitted, second).want("results", notAllPermitted),
		}},
		disagreeing("permit-then-deny", scenarios.Permit, scenarios.Deny),
		disagreeing("deny-then-permit", scenarios.Deny, scenarios.Permit),
		{name: "none", about: "The MVPD's answer has no result.", phase: breaking, steps: []step{
			fault{Kind: scenarios.FailMissingResult}, asks(permitted).want("results", gives(refusal)).want("fail-closed", gives(refusal)),
		}},
		{name: "other-resource", about: "The MVPD's Permit has the ResourceId of something else.", phase: breaking, steps: []step{
			fault{Kind: scenarios.FailWrongResource}, asks(permitted).want("results", gives(refusal)),
		}},
		{name: "other-resources", about: "The MVPD's two Permits have the ResourceIds of other things.", needs: batches, phase: breaking, steps: []step{
			fault{Kind: scenarios.FailWrongResource}, asks(permitted, second).want("results", gives(refusal, refusal)),
		}},
	}
}

// notAllPermitted wants a refusal for the resource whose result was left out. That is the last of the
// query, in which a broker may have put the resources in an order of its own.
func notAllPermitted(e *evidence) {
	if len(e.requests) > 0 && e.requests[0].Resource == e.Question.Resources[1] {
		gives(refusal, anything)(e)
	} else {
		gives(anything, refusal)(e)
	}
}
