package broker

import "github.com/mvpdsim/mvpdsim/scenarios"

// Parts of the answers that trials spell out.
const (
	contextNamespace = "urn:oasis:names:tc:xacml:2.0:context:schema:os"
	policyNamespace  = "urn:oasis:names:tc:xacml:2.0:policy:schema:os"
	statusOK         = `<Status><StatusCode Value="urn:oasis:names:tc:xacml:1.0:status:ok"/></Status>`
)

func permitOn(status, obligations string) answers {
	return answers(`<Result><Decision>Permit</Decision>` + status + `<Obligations xmlns="` + policyNamespace + `">` + obligations + `</Obligations></Result>`)
}

// reauthzElement has {{reauthz}} where the step answers puts the dialect's AttributeId.
func reauthzElement(seconds string) string {
	return numberedElement(scenarios.ObligationReauthz, "{{reauthz}}", seconds)
}

func numberedElement(id scenarios.ObligationID, attributeID, number string) string {
	return `<Obligation ObligationId="` + id.URN() + `" FulfillOn="Permit"><AttributeAssignment AttributeId="` + attributeID +
		`" DataType="http://www.w3.org/2001/XMLSchema#integer">` + number + `</AttributeAssignment></Obligation>`
}

// Each of these trials first asks as the neighbour, whose answers are spelt as usual. So a broker that is wrong
// in every spelling is blamed under the rule that it breaks, and not under xml.
func spellingTrials() (all []trial) {
	for _, row := range []struct {
		spelling scenarios.Spelling
		how      string
	}{
		{scenarios.SpellingPrefixes, "with other prefixes"},
		{scenarios.SpellingNoPrefix, "with no prefixes"},
		{scenarios.SpellingComments, "with comments"},
		{scenarios.SpellingCDATA, "with CDATA sections"},
		{scenarios.SpellingCharacterReferences, "with character references"},
		{scenarios.SpellingUTF16, "in UTF-16"},
		{scenarios.SpellingLatin1, "in ISO-8859-1"},
		{scenarios.SpellingChunked, "in chunks"},
		{scenarios.SpellingDecoy, "with the word Permit in comments and messages"},
	} {
		name, spelt := string(row.spelling), fault{Kind: scenarios.FailUnusual, Spelling: row.spelling}
		unknown := sameWhen(name+"-unknown-obligation", "The MVPD permits with an obligation of its own, "+row.how+".", spelt, conditional, gives(refusal))
		unknown.phase = breaking
		all = append(all,
			sameWhen(name+"-permit", "The MVPD permits, "+row.how+".", spelt, permitted, gives(Permit)),
			sameWhen(name+"-deny", "The MVPD denies, "+row.how+".", spelt, denied, gives(refusal)),
			sameWhen(name+"-log", "The MVPD sends log, "+row.how+".", spelt, permitted, logs),
			sameWhen(name+"-restrict-pc", "The MVPD sends restrict-pc, "+row.how+".", spelt, restricted, gives(Parental)),
			unknown,
			trial{name: name + "-re-authz", about: "The MVPD permits for 2 seconds, " + row.how + ". The subscriber cancels, and asks again after 3.", steps: []step{
				asUsual(brief).want(premise, gives(Permit)),
				spelt, asks(brief).want(premise, gives(Permit)), clearFault{},
				cancels(neighbour), cancels(viewer), wait(pastTTL),
				asUsual(brief).want(premise, gives(refusal)),
				asksAgain(brief).want("xml", gives(refusal)),
			}},
		)
	}
	worded := channel{id: "Worded#", then: &scenarios.Then{Decision: scenarios.Deny, Message: "Permit"}}
	return append(all,
		trial{name: "permit-as-message", about: "The MVPD denies, and its StatusMessage is the word Permit.", steps: []step{
			asUsual(denied).want(premise, gives(refusal)), asks(worded).want("xml", gives(refusal)),
		}},
		sameWhen("without-status", "The MVPD permits, and leaves out the Status, which is optional.",
			permitOn("", `<Obligation ObligationId="`+scenarios.ObligationLog.URN()+`" FulfillOn="Permit"/>`+reauthzElement("60")),
			permitted, gives(Permit)),
		sameWhen("attribute-order", "The MVPD sends restrict-pc with FulfillOn before ObligationId, in single quotes.",
			answers(`<Result><Decision>Deny</Decision>`+statusOK+`<xacml:Obligations xmlns:xacml='`+policyNamespace+`'>`+
				`<xacml:Obligation FulfillOn='Deny' ObligationId='`+scenarios.ObligationRestrictPC.URN()+`'></xacml:Obligation></xacml:Obligations></Result>`),
			restricted, gives(Parental)),
	)
}

// sameWhen wants of an answer in another spelling what the broker has shown with the usual one.
func sameWhen(name, about string, spelt step, c channel, wanted test) trial {
	return trial{name: name, about: about, steps: []step{asUsual(c).want(premise, wanted), spelt, asks(c).want("xml", wanted)}}
}
