package broker

import (
	"fmt"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func cacheTrials() []trial {
	rated := func(rating string) channel {
		return channel{id: "Show#", item: `<title>Episode</title><media:rating scheme="urn:v-chip">` + rating + `</media:rating>`}
	}
	return []trial{
		// The MVPD's results name both items by their channel, so the stretch could not tell them apart.
		{name: "mrss-ratings", about: "The MVPD permits one MRSS item, and would deny the next of that channel, which has another rating.", phase: breaking, steps: []step{
			asks(rated(lockedRating)).as(neighbour).want(premise, sendsTheItem, gives(refusal)),
			asks(rated("tv-g")).want(premise, gives(Permit)),
			asks(rated(lockedRating)).want("cache-key", gives(refusal)),
		}},
		{name: "after-another-denial", about: "One subscriber is denied a channel, and another, who has it, asks for it.", steps: []step{
			asks(permitted).as(outsider).want(premise, gives(refusal)),
			asks(permitted).want("permit", gives(Permit)),
		}},
		{name: "after-upgrade", about: "The MVPD denies with upgrade, and the viewer buys the channel and asks again.", steps: []step{
			asks(premium).want(premise, gives(refusal)),
			buys(premium),
			asks(premium).want("denial-cache", gives(Permit)),
		}},
	}
}

// In these trials a subscriber cancels straight after the permit, so that a broker that refreshes ahead of the TTL gets a Deny too.
func ttlTrials() []trial {
	expired := func(c channel) ask { return asksAgain(c).want("ttl", gives(refusal)) }
	byAssertion := permitWith(scenarios.ObligationLog).lasting(scenarios.TTL(shortTTL))
	const beat = wait(pastTTL / 5)
	lastingFor := func(seconds string) answers { return permitOn(statusOK, reauthzElement(seconds)) }
	// The broker may refuse such a Permit, or use it once.
	unusable := func(name, ttl string) trial {
		return trial{name: name, about: fmt.Sprintf("The MVPD permits with the TTL %q, the subscriber cancels, and asks again after a second.", ttl), phase: breaking, steps: []step{
			lastingFor(ttl), asks(permitted).want(premise, gives(anything)), recovers{}, cancels(viewer), wait(ttlSlack), expired(permitted),
		}}
	}
	meanwhile := asksAgain(brief).want(premise, soonAfterTheLast)
	return []trial{
		{name: "re-authz", about: "The MVPD permits for 2 seconds, the subscriber cancels, and asks again after 3.", steps: []step{
			asks(brief).want(premise, gives(Permit)), cancels(viewer), wait(pastTTL), expired(brief),
		}},
		{name: "not-on-or-after", about: "NotOnOrAfter alone permits for 2 seconds, the subscriber cancels, and asks again after 3.", needs: []need{samlForm}, steps: []step{
			asks(byAssertion).want(premise, gives(Permit)), cancels(viewer), wait(pastTTL), expired(byAssertion),
		}},
		{name: "re-authz-in-a-long-assertion", about: "re-authz permits for 2 seconds in an assertion of an hour, the subscriber cancels, and asks again after 3.", needs: []need{samlForm}, steps: []step{
			lastingFor("2"), asks(permitted).want(premise, gives(Permit)), clearFault{}, cancels(viewer), wait(pastTTL), expired(permitted),
		}},
		{name: "after-another-number", about: "The MVPD permits for 2 seconds, after a log with a number of its own. The subscriber cancels, and asks again after 3.", steps: []step{
			permitOn(statusOK, numberedElement(scenarios.ObligationLog, "urn:example:report-within", "3600")+reauthzElement("2")),
			asks(permitted).want(premise, gives(Permit)), clearFault{}, cancels(viewer), wait(pastTTL), expired(permitted),
		}},
		{name: "asked-meanwhile", about: "The MVPD permits for 2 seconds, the subscriber cancels, and keeps asking for 3.", steps: []step{
			asks(brief).want(premise, gives(Permit)), cancels(viewer),
			beat, meanwhile, beat, meanwhile, beat, meanwhile, beat, meanwhile,
			beat, asksAgain(brief).want("ttl", gives(refusal), soonAfterTheLast),
		}},
		{name: "beside-longer-ones", about: "Of three resources the MVPD permits one for 2 seconds, the subscriber cancels, and asks for it after 3.", steps: []step{
			asks(permitted, brief, permitted.named("Third#")).want(premise, gives(Permit, Permit, Permit)), cancels(viewer), wait(pastTTL), expired(brief),
		}},
		unusable("zero", "0"),
		unusable("negative", "-1"),
		unusable("no-number", "soon"),
		{name: "renewal", about: "The MVPD permits for 2 seconds, and the subscriber asks again after 3.", steps: []step{
			asks(brief).want(premise, gives(Permit)), wait(pastTTL),
			asksAgain(brief).want("ttl", gives(Permit)).want("log", logs),
		}},
		{name: "after-the-ttl", about: "The MVPD permits for 2 seconds, the subscriber cancels, and after 3 the MVPD answers 503.", phase: breaking, steps: []step{
			asks(brief).want(premise, gives(Permit)), asUsual(brief).want(premise, gives(Permit)),
			cancels(viewer), cancels(neighbour), wait(pastTTL),
			asUsual(brief).want(premise, gives(refusal)),
			fault{Kind: scenarios.FailHTTP}, asksAgain(brief).want("fail-closed", gives(refusal)),
		}},
	}
}
