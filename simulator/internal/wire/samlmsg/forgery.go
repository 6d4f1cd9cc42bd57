package samlmsg

import (
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Forgery is a way to bring a forged assertion past a receiver that verifies one element and then reads another.
// The signature still holds for the element that was signed, which is the response or its assertion.
type Forgery struct {
	// PrefersResponse says which of the two is signed, where the Sealer would sign both or neither.
	PrefersResponse bool
	// Replaces puts a forged copy of the signed element in its place. Otherwise the signed element stays.
	Replaces bool
	// TakesSignature and TakesID give that copy the signature and the ID of the signed element.
	TakesSignature, TakesID bool
	// Place puts whichever is left over into the response: the original if it was replaced, or else the forged assertion.
	Place func(ForgeryParts)
}

// ForgeryParts are the elements of a forged response.
type ForgeryParts struct {
	Response, Forged, Original, Signature *etree.Element
}

// forge seals a response, and then makes the Sealer's Forgery of it.
func (s Sealer) forge(response, assertion *etree.Element) error {
	pinTypePrefixes(assertion)
	forged := assertion.Copy()
	falsify(forged)
	forged.CreateAttr("ID", NewID())

	signer, signed := s, response
	signer.Placement = scenarios.SignResponse
	if s.Placement == scenarios.SignAssertion || (s.Placement == scenarios.SignBoth || s.Placement == scenarios.SignNone) && !s.Forgery.PrefersResponse {
		// Anyone can encrypt to the receiver's public key, so that is left until the assertions are arranged.
		signer.Placement, signer.EncryptFor, signed = scenarios.SignAssertion, nil, assertion
	}
	if err := signer.seal(response, assertion); err != nil {
		return err
	}
	parts := ForgeryParts{Response: response, Forged: forged}
	if s.Forgery.Replaces {
		s.Forgery.replace(&parts, signed)
	}
	s.Forgery.Place(parts)
	for _, plain := range response.SelectElements("Assertion") {
		if err := s.encrypt(plain); err != nil {
			return err
		}
	}
	return nil
}

// replace takes the signed element out of the response, and leaves the forged one where it stood.
func (f *Forgery) replace(parts *ForgeryParts, signed *etree.Element) {
	response := parts.Response
	parts.Original = signed.Copy()
	parts.Signature = parts.Original.SelectElement("Signature")
	for _, child := range response.ChildElements() {
		if child.Tag != "Issuer" && child.Tag != "Status" {
			response.RemoveChild(child)
		}
	}
	response.AddChild(parts.Forged)
	if signed == response {
		parts.Forged = response
		response.CreateAttr("ID", NewID())
	}
	if f.TakesID {
		parts.Forged.CreateAttr("ID", parts.Original.SelectAttrValue("ID", ""))
	}
	if f.TakesSignature {
		parts.Forged.InsertChildAt(parts.Forged.SelectElement("Issuer").Index()+1, parts.Signature)
	}
}

// tamper seals a response, and then changes its assertion.
func (s Sealer) tamper(response, assertion *etree.Element) error {
	if err := s.seal(response, assertion); err != nil {
		return err
	}
	falsify(assertion)
	encrypted := response.SelectElement("EncryptedAssertion")
	if encrypted == nil {
		return nil
	}
	response.RemoveChild(encrypted)
	response.AddChild(assertion)
	return s.encrypt(assertion)
}

// falsify makes the change that shows when a receiver falls for it: another subscriber
// in a login, a Permit for each refusal or, where all is permitted already, a longer life.
func falsify(assertion *etree.Element) {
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
		assertion.SelectElement("Conditions").CreateAttr("NotOnOrAfter", Timestamp(time.Now().AddDate(1, 0, 0)))
	}
}
