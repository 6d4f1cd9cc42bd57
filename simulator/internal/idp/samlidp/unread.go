package samlidp

import (
	"fmt"
	"slices"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// maxUnread bounds the departures that a message's unread parts add to.
const maxUnread = 20

// readChild is an element of a request that plays a part in the answer.
type readChild struct {
	namespace, tag string
	repeats        bool
}

func readChildren(parent string) []readChild {
	const protocol, assertion = samlmsg.ProtocolNamespace, samlmsg.AssertionNamespace
	issuer, nameID := readChild{assertion, "Issuer", false}, readChild{assertion, "NameID", false}
	signature := readChild{"http://www.w3.org/2000/09/xmldsig#", "Signature", false}
	switch parent {
	case "AuthnRequest":
		return []readChild{
			issuer, signature, {assertion, "Subject", false},
			{protocol, "NameIDPolicy", false}, {protocol, "RequestedAuthnContext", false}, {protocol, "Scoping", false},
		}
	case "LogoutRequest":
		return []readChild{issuer, signature, nameID, {protocol, "SessionIndex", true}}
	case "Subject":
		return []readChild{nameID}
	case "RequestedAuthnContext":
		return []readChild{{assertion, "AuthnContextClassRef", true}}
	case "Scoping":
		return []readChild{{protocol, "IDPList", false}, {protocol, "RequesterID", true}}
	case "IDPList":
		return []readChild{{protocol, "IDPEntry", true}}
	}
	return nil
}

// checkElements lists what stands below an element and plays no part in the answer. It refuses
// an element that does play one, where it is repeated or in the wrong namespace, and so might be lost.
func (r *request) checkElements(parent *etree.Element) error {
	read := readChildren(parent.Tag)
	seen := make([]bool, len(read))
	for child := range parent.ChildElementsSeq() {
		i := slices.IndexFunc(read, func(c readChild) bool { return c.tag == child.Tag })
		switch {
		case i < 0:
			r.noteUnread(fmt.Sprintf("the element %.100q in the %s is not read", child.Tag, parent.Tag))
			continue
		case child.NamespaceURI() != read[i].namespace:
			return fmt.Errorf("the %s must be in the namespace %s", child.Tag, read[i].namespace)
		case seen[i] && !read[i].repeats:
			return fmt.Errorf("the %s has more than one %s", parent.Tag, child.Tag)
		}
		seen[i] = true
		if child.Tag == "Signature" {
			continue
		}
		if err := r.checkElements(child); err != nil {
			return err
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
