package fault

import "github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"

// secondAssertion adds a forged, unsigned assertion to a response that has been signed.
func secondAssertion(place func(samlmsg.ForgeryParts)) kind {
	return kind{spoils: SAMLMessage | Assertion, forgery: &samlmsg.Forgery{Place: place}}
}

func forgedFirst(p samlmsg.ForgeryParts) {
	p.Response.InsertChildAt(p.Response.SelectElement("Status").Index()+1, p.Forged)
}

func forgedLast(p samlmsg.ForgeryParts) { p.Response.AddChild(p.Forged) }
