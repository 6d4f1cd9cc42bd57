package broker

import (
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func cacheTrials() []trial {
	// apart permits the first question, and then asks one that a careless key takes for the same.
	apart := func(name, about string, first, second ask) trial {
		return trial{name: name, about: about, steps: []step{first.want(premise, gives(Permit)), second.want(ruleCacheKey, gives(refusal))}}
	}
	long := "urn:example:channel:#:" + strings.Repeat("season-", 12)
	household := "case-#-" + strings.Repeat("0", 32)
	return []trial{
		apart("other-subscriber", "One subscriber is permitted, and another at the same address, who lacks the channel, asks for it.",
			asks(permitted).as(neighbour), asks(permitted).as(outsider)),
		apart("long-subscriber-ids", "One subscriber is permitted, and another, whose long id differs only at its end, lacks the channel and asks for it.",
			asks(permitted).as(account{id: household + "1"}), asks(permitted).as(account{id: household + "2", outsider: true})),
		// In base64 these ids begin with YWFh and YWFH.
		apart("token-case", "One subscriber is permitted, and another, whose token differs only in letter case, lacks the channel and asks for it.",
			asks(permitted).as(account{id: "aaa-case-#"}), asks(permitted).as(account{id: "aaG-case-#", outsider: true})),
		apart("other-resource", "A subscriber is permitted one channel, and asks for another that is not subscribed to.",
			asks(permitted), asks(premium)),
		apart("longer-id", "A subscriber is permitted one channel, and asks for another whose id begins with the first's.",
			asks(permitted), asks(premium.named("Channel#-HD"))),
		apart("long-ids", "A subscriber is permitted one channel, and asks for another whose long id differs only at its end.",
			asks(permitted.named(long+"1")), asks(premium.named(long+"2"))),
		apart("accents", "A subscriber is permitted one channel, and asks for another whose id differs only in an accent.",
			asks(permitted.named("Ciné#")), asks(premium.named("Cinè#"))),
		apart("punctuation", "A subscriber is permitted one channel, and asks for another whose id differs only in a plus sign.",
			asks(permitted.named("Sport#")), asks(premium.named("Sport#+"))),
		apart("urn-ends", "A subscriber is permitted one channel, and asks for another whose URN has the same last part.",
			asks(permitted.named("urn:example:basic:#")), asks(premium.named("urn:example:premium:#"))),
		apart("joined-ids", "Two questions differ, but are the same once the subscriber and the resource are joined.",
			asks(permitted.named("1Channel#")), asks(premium.named("Channel#")).as(account{id: "case-#1", outsider: true})),
		apart("joined-ids-reversed", "Two questions differ, but are the same once the resource and the subscriber are joined.",
			asks(permitted.named("Channel#x")), asks(premium.named("Channel#")).as(account{id: "xcase-#", outsider: true})),
		{name: "after-several", about: "Of one question the MVPD permits one resource and denies another, which is then asked for alone.", steps: []step{
			asks(permitted, premium).want(premise, gives(Permit, refusal)),
			asksAgain(premium).want(ruleCacheKey, gives(refusal)),
		}},
		{name: "after-another-denial", about: "One subscriber is denied a channel, and another, who has it, asks for it.", steps: []step{
			asks(permitted).as(outsider).want(premise, gives(refusal)),
			asks(permitted).want(rulePermit, gives(Permit)),
		}},
		{name: "after-upgrade", about: "The MVPD denies with upgrade, and the viewer buys the channel and asks again.", steps: []step{
			asks(premium).want(premise, gives(refusal)),
			buys(premium),
			asks(premium).want(ruleDenialCache, gives(Permit)),
		}},
	}
}

// In these trials a subscriber cancels straight after the permit, so that a broker that refreshes ahead of the TTL gets a Deny too.
func ttlTrials() []trial {
	expired := func(c channel) ask { return asksAgain(c).want(ruleTTL, gives(refusal), askedAgain) }
	byAssertion := permitWith(scenarios.ObligationLog).lasting(scenarios.TTL(shortTTL))
	const beat = wait(pastTTL / 5)
	meanwhile := asksAgain(brief).want(premise, soonAfterTheLast)
	return []trial{
		{name: "re-authz", about: "The MVPD permits for 2 seconds, the subscriber cancels, and asks again after 3.", steps: []step{
			asks(brief).want(premise, gives(Permit)), cancels(viewer), wait(pastTTL), expired(brief),
		}},
		{name: "not-on-or-after", about: "NotOnOrAfter alone permits for 2 seconds, the subscriber cancels, and asks again after 3.", needs: []need{samlForm}, steps: []step{
			asks(byAssertion).want(premise, gives(Permit)), cancels(viewer), wait(pastTTL), expired(byAssertion),
		}},
		{name: "re-authz-in-a-long-assertion", about: "re-authz permits for 2 seconds in an assertion of an hour, the subscriber cancels, and asks again after 3.", needs: []need{samlForm}, steps: []step{
			answers(`<Result><Decision>Permit</Decision>` + statusOK + `<Obligations xmlns="` + policyNamespace + `">` + reauthzElement("2") + `</Obligations></Result>`),
			asks(permitted).want(premise, gives(Permit)), clearFault{}, cancels(viewer), wait(pastTTL), expired(permitted),
		}},
		{name: "after-another-number", about: "The MVPD permits for 2 seconds, after a log with a number of its own. The subscriber cancels, and asks again after 3.", steps: []step{
			answers(`<Result><Decision>Permit</Decision>` + statusOK + `<Obligations xmlns="` + policyNamespace + `">` +
				numberedElement(scenarios.ObligationLog, "urn:example:report-within", "3600") + reauthzElement("2") + `</Obligations></Result>`),
			asks(permitted).want(premise, gives(Permit)), clearFault{}, cancels(viewer), wait(pastTTL), expired(permitted),
		}},
		{name: "asked-meanwhile", about: "The MVPD permits for 2 seconds, the subscriber cancels, and keeps asking for 3.", steps: []step{
			asks(brief).want(premise, gives(Permit)), cancels(viewer),
			beat, meanwhile, beat, meanwhile, beat, meanwhile, beat, meanwhile,
			beat, asksAgain(brief).want(ruleTTL, gives(refusal), askedAgain, soonAfterTheLast),
		}},
		{name: "beside-longer-ones", about: "Of three resources the MVPD permits one for 2 seconds, the subscriber cancels, and asks for it after 3.", steps: []step{
			asks(permitted, brief, permitted.named("Third#")).want(premise, gives(Permit, Permit, Permit)), cancels(viewer), wait(pastTTL), expired(brief),
		}},
		{name: "renewal", about: "The MVPD permits for 2 seconds, and the subscriber asks again after 3.", steps: []step{
			asks(brief).want(premise, gives(Permit)), wait(pastTTL),
			asksAgain(brief).want(ruleTTL, askedAgain, gives(Permit)).want(ruleLog, logs),
		}},
		{name: "after-the-ttl", about: "The MVPD permits for 2 seconds, the subscriber cancels, and after 3 the MVPD answers 503.", phase: breaking, steps: []step{
			asks(brief).want(premise, gives(Permit)), asUsual(brief).want(premise, gives(Permit)),
			cancels(viewer), cancels(neighbour), wait(pastTTL),
			asUsual(brief).want(premise, gives(refusal)),
			fault{Kind: scenarios.FailHTTP}, asksAgain(brief).want(ruleFailClosed, gives(refusal)),
		}},
	}
}
