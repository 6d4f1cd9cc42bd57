package fault

import (
	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// wrapping is a shape of XML signature wrapping. In each a forged element stands in the place of the signed one, which is
// hidden elsewhere. The kinds have the numbers that testing tools give the shapes.
func wrapping(shape samlmsg.Forgery) kind {
	shape.Replaces = true
	return kind{spoils: SAMLMessage | Assertion, forgery: &shape}
}

func insideForged(p samlmsg.ForgeryParts)    { p.Forged.AddChild(p.Original) }
func endOfResponse(p samlmsg.ForgeryParts)   { p.Response.AddChild(p.Original) }
func insideSignature(p samlmsg.ForgeryParts) { p.Signature.AddChild(p.Original) }
func beforeSignature(p samlmsg.ForgeryParts) { p.Forged.InsertChildAt(p.Signature.Index(), p.Original) }
func insideObject(p samlmsg.ForgeryParts) {
	p.Signature.CreateElement("ds:Object").AddChild(p.Original)
}

func insideExtensions(p samlmsg.ForgeryParts) {
	extensions := etree.NewElement("samlp:Extensions")
	extensions.AddChild(p.Original)
	p.Response.InsertChildAt(p.Response.SelectElement("Status").Index(), extensions)
}
