package fault

import "github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"

// These add a forged, unsigned assertion to a response that has been signed.
var (
	assertionBefore = secondAssertion(func(p samlmsg.ForgeryParts) {
		p.Response.InsertChildAt(p.Response.SelectElement("Status").Index()+1, p.Forged)
	})
	assertionAfter = secondAssertion(func(p samlmsg.ForgeryParts) { p.Response.AddChild(p.Forged) })
)

func secondAssertion(place func(samlmsg.ForgeryParts)) kind {
	return kind{spoils: SAMLMessage | Assertion, forgery: &samlmsg.Forgery{Place: place}}
}
