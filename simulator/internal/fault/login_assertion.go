package fault

import (
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// This file has the kinds that change one thing in a login's response before it is signed.

const (
	conditionsPath   = "Assertion/Conditions"
	confirmationPath = "Assertion/Subject/SubjectConfirmation/SubjectConfirmationData"
	otherConsumer    = "https://other-provider.example.com/acs"
)

func editingLogin(edit func(response *etree.Element)) kind {
	return kind{spoils: SAMLMessage | Assertion, sealer: func(sealer *samlmsg.Sealer, _ scenarios.Failure) { sealer.Edit = edit }}
}

// nameIDComment leaves the login valid, since a signature passes over comments. A receiver that reads
// only the first text of the NameID lets in another user.
func nameIDComment(response *etree.Element) {
	nameID := response.FindElement("Assertion/Subject/NameID")
	name := []rune(nameID.Text())
	nameID.SetText(string(name[:len(name)/2]))
	nameID.CreateComment("")
	nameID.CreateText(string(name[len(name)/2:]))
}

func wrongRecipient(response *etree.Element) {
	response.FindElement(confirmationPath).CreateAttr("Recipient", otherConsumer)
}

func wrongDestination(response *etree.Element) { response.CreateAttr("Destination", otherConsumer) }

func noAudience(response *etree.Element) { response.FindElement(conditionsPath).Child = nil }

func expiredConfirmation(response *etree.Element) {
	setTime(response, confirmationPath, "NotOnOrAfter", -time.Hour)
}

// recentlyExpired catches a receiver that allows far too much for clocks that differ.
func recentlyExpired(response *etree.Element) {
	setTime(response, conditionsPath, "NotBefore", -20*time.Minute)
	setTime(response, conditionsPath, "NotOnOrAfter", -15*time.Minute)
	setTime(response, confirmationPath, "NotOnOrAfter", -15*time.Minute)
}

// clockAhead catches one that allows nothing for them.
func clockAhead(response *etree.Element) {
	setTime(response, conditionsPath, "NotBefore", 20*time.Second)
}

func setTime(response *etree.Element, path, attribute string, fromNow time.Duration) {
	response.FindElement(path).CreateAttr(attribute, samlmsg.Timestamp(time.Now().Add(fromNow)))
}
