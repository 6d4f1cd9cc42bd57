package samlmsg

import (
	"time"

	"github.com/beevik/etree"
)

// tamper changes an assertion that has been sealed into response.
func (s Sealer) tamper(response, assertion *etree.Element) error {
	forge(assertion)
	encrypted := response.SelectElement("EncryptedAssertion")
	if encrypted == nil {
		return nil
	}
	// Anyone can encrypt to the receiver's public key, so encryption is no proof against a change.
	response.RemoveChild(encrypted)
	response.AddChild(assertion)
	return s.encrypt(assertion)
}

// wrapSignature forges a decision, and hides the element that was signed at the end of the forged one. The
// signature still verifies for a receiver who looks its Reference up by ID, and then reads the outer element.
func wrapSignature(response, assertion *etree.Element) {
	signed := response
	if response.SelectElement("Signature") == nil {
		signed = assertion
	}
	original := signed.Copy()
	original.RemoveChild(original.SelectElement("Signature"))
	forge(assertion)
	assertion.CreateAttr("ID", NewID())
	signed.CreateAttr("ID", NewID())
	signed.AddChild(original)
}

// forge makes the change that a receiver who skips the digest would fall for: another subscriber
// in a login, a Permit for each refusal or, where all is permitted already, a longer life.
func forge(assertion *etree.Element) {
	if name := assertion.FindElement("Subject/NameID"); name != nil {
		name.SetText("tampered-" + name.Text())
		return
	}
	changed := false
	for _, result := range assertion.FindElements("*/Response/Result") {
		decision := result.SelectElement("Decision")
		if decision.Text() != "Permit" {
			decision.SetText("Permit")
			// The status and the obligations of a refusal would give the change away.
			result.Child, changed = nil, true
			result.AddChild(decision.Copy())
		}
	}
	if !changed {
		assertion.SelectElement("Conditions").CreateAttr("NotOnOrAfter", timestamp(time.Now().AddDate(1, 0, 0)))
	}
}
