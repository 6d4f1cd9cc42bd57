package player

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Describe says what a step does, or nothing for one that only narrates.
func Describe(step *scenarios.Step) string {
	switch {
	case step.Login != nil:
		return describeVisit(step.Login, " logs in")
	case step.Logout != nil:
		return describeVisit(step.Logout, " logs out")
	case step.Authorize != nil:
		return describeAsk(step.Authorize, " for ")
	case step.Preauthorize != nil:
		return describeAsk(step.Preauthorize, " to preauthorize ")
	case step.Change != nil:
		return describeChange(step.Change)
	case step.AddFault != nil:
		return describeFault(step.AddFault)
	case step.ClearFault == "*":
		return "all faults end"
	case step.ClearFault != "":
		return "the fault " + step.ClearFault + " ends"
	case step.Degrade == scenarios.NoDegradation:
		return "the broker's degradation ends"
	case step.Degrade != "":
		return "the broker is degraded to " + string(step.Degrade)
	case step.Advance != 0:
		return "the clock moves on by " + step.Advance.String()
	case !step.SetClock.IsZero():
		return "the clock is set to " + step.SetClock.Format("2006-01-02 15:04:05 Z07:00")
	}
	return ""
}

func describeVisit(visit *scenarios.Visit, verb string) string {
	where := " at the MVPD"
	if visit.Via == scenarios.ViaBroker {
		where = " through the broker"
	}
	return who(visit.Subscriber) + verb + where + circumstances(
		given("with ", visit.MVPD), given("on ", visit.Device), given("platform ", visit.Platform), given("from ", visit.IP.Addr()), given("for ", visit.Requestor),
		describeSignOn(visit.SSO))
}

func describeAsk(ask *scenarios.Ask, verb string) string {
	whom, form := " asks the MVPD", ""
	switch ask.Via {
	case scenarios.ViaBroker:
		whom = " asks the broker"
	case scenarios.ViaSOAP:
		form = "in SOAP"
	case scenarios.ViaREST:
		form = "in the REST form"
	}
	names := make([]string, len(ask.Resource))
	for i, resource := range ask.Resource {
		names[i] = resourceName(resource)
	}
	return who(ask.Subscriber) + whom + verb + join(names...) + circumstances(
		given("rated ", ask.Rating), given("action ", ask.Action), form, given("with ", ask.MVPD), given("as ", ask.Identity),
		given("on ", ask.Device), given("platform ", ask.Platform), given("from ", ask.IP.Addr()), given("for ", ask.Requestor), describeSignOn(ask.SSO))
}

func describeChange(change *scenarios.Change) string {
	return "the account of " + string(change.Subscriber) + " now has " + join(
		given("status ", change.Status), listed("packages ", change.Packages), listed("channels ", change.Channels),
		stated("max_tv_rating ", change.MaxTVRating), stated("max_movie_rating ", change.MaxMovieRating),
		stated("block_unrated ", change.BlockUnrated), stated("zip ", change.Zip))
}

func describeFault(fault *scenarios.Fault) string {
	var delay string
	if fault.Latency != nil {
		delay = "latency" + given(" ", fault.Latency.Fixed)
	}
	fail := cmp.Or(fault.Fail, &scenarios.Failure{})
	failure := string(fail.Kind) + given(" ", fail.Code) + given(" ", fail.Status)
	return "the fault " + fault.Name + " begins" + circumstances(delay, failure, given("at ", join(fault.When.Endpoint...)))
}

func describeSignOn(signOn *scenarios.SignOn) string {
	if signOn == nil {
		return ""
	}
	text := string(signOn.Kind) + " sign-on" + given(" as ", signOn.User) + given(" with access ", signOn.Access)
	if signOn.Expired {
		return "an expired " + text
	}
	return text
}

func who(id subscribers.ID) string { return cmp.Or(string(id), "a viewer") }

// resourceName shortens MRSS to what it names.
func resourceName(resource string) string {
	return cmp.Or(xacml.ReadResource(resource).Name(), "unreadable MRSS")
}

// given is empty for the zero value, as stated and listed are for nil.
func given[T comparable](label string, value T) string {
	if value == *new(T) {
		return ""
	}
	return label + fmt.Sprint(value)
}

func stated[T any](label string, value *T) string {
	if value == nil {
		return ""
	}
	return label + cmp.Or(fmt.Sprint(*value), "none")
}

func listed(label string, values []string) string {
	if values == nil {
		return ""
	}
	return label + "[" + join(values...) + "]"
}

func circumstances(parts ...string) string {
	if all := join(parts...); all != "" {
		return " (" + all + ")"
	}
	return ""
}

// join lists the values that are not empty.
func join[T ~string](values ...T) string {
	var kept []string
	for _, value := range values {
		if value != "" {
			kept = append(kept, string(value))
		}
	}
	return strings.Join(kept, ", ")
}
