package samlidp

import (
	"fmt"
	"slices"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// maxUnread bounds the departures that a message's unread parts add to.
const maxUnread = 20

// part is an element of a request that plays a part in the answer.
type part struct {
	namespace string
	parents   []string
	repeats   bool
}

var parts = map[string]part{
	"Issuer":                {samlmsg.AssertionNamespace, []string{"AuthnRequest", "LogoutRequest"}, false},
	"Signature":             {"http://www.w3.org/2000/09/xmldsig#", []string{"AuthnRequest", "LogoutRequest"}, false},
	"Subject":               {samlmsg.AssertionNamespace, []string{"AuthnRequest"}, false},
	"NameID":                {samlmsg.AssertionNamespace, []string{"Subject", "LogoutRequest"}, false},
	"NameIDPolicy":          {samlmsg.ProtocolNamespace, []string{"AuthnRequest"}, false},
	"RequestedAuthnContext": {samlmsg.ProtocolNamespace, []string{"AuthnRequest"}, false},
	"AuthnContextClassRef":  {samlmsg.AssertionNamespace, []string{"RequestedAuthnContext"}, true},
	"Scoping":               {samlmsg.ProtocolNamespace, []string{"AuthnRequest"}, false},
	"RequesterID":           {samlmsg.ProtocolNamespace, []string{"Scoping"}, true},
	"IDPList":               {samlmsg.ProtocolNamespace, []string{"Scoping"}, false},
	"IDPEntry":              {samlmsg.ProtocolNamespace, []string{"IDPList"}, true},
	"SessionIndex":          {samlmsg.ProtocolNamespace, []string{"LogoutRequest"}, true},
}

// checkElements lists what stands below an element and plays no part in the answer. It refuses
// an element that does play one, where it is repeated or in the wrong namespace, and so might be lost.
func (r *request) checkElements(parent *etree.Element) error {
	for child := range parent.ChildElementsSeq() {
		switch p := parts[child.Tag]; {
		case !slices.Contains(p.parents, parent.Tag):
			r.noteUnread(fmt.Sprintf("the element %.100q in the %s is not read", child.Tag, parent.Tag))
		case child.NamespaceURI() != p.namespace:
			return fmt.Errorf("the %s must be in the namespace %s", child.Tag, p.namespace)
		case !p.repeats && parent.SelectElement(child.Tag) != child:
			return fmt.Errorf("the %s has more than one %s", parent.Tag, child.Tag)
		case child.Tag != "Signature":
			if err := r.checkElements(child); err != nil {
				return err
			}
		}
	}
	return nil
}

// noteUnreadAttributes passes over those of the root that are read, and those that only inform, such as ProviderName.
func (r *request) noteUnreadAttributes() {
	for _, a := range r.root.Attr {
		switch a.Key {
		case "xmlns", "schemaLocation", "ID", "Version", "IssueInstant", "Destination", "Consent", "ProviderName", "Reason", "NotOnOrAfter",
			"ForceAuthn", "IsPassive", "ProtocolBinding", "AssertionConsumerServiceURL", "AssertionConsumerServiceIndex":
		default:
			if a.Space != "xmlns" {
				r.noteUnread(fmt.Sprintf("the attribute %.100q of the %s is not read", a.Key, r.root.Tag))
			}
		}
	}
}

func (r *request) noteUnread(sentence string) {
	if len(r.Entry.Departures) < maxUnread && !slices.Contains(r.Entry.Departures, sentence) {
		r.depart(sentence)
	}
}
