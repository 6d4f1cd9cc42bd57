package fault

import (
	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// The shapes of XML signature wrapping. In each a forged element stands in the place of the signed one, which is
// hidden elsewhere. They have the numbers that testing tools give them.
var (
	signatureWrapping = wrapping(samlmsg.Forgery{PrefersResponse: true, TakesSignature: true, Place: insideForged})

	xsw1 = wrapping(samlmsg.Forgery{PrefersResponse: true, TakesSignature: true, Place: insideSignature})
	xsw2 = wrapping(samlmsg.Forgery{PrefersResponse: true, TakesSignature: true, Place: beforeSignature})
	xsw3 = wrapping(samlmsg.Forgery{Place: endOfResponse})
	xsw4 = wrapping(samlmsg.Forgery{Place: insideForged})
	xsw5 = wrapping(samlmsg.Forgery{TakesSignature: true, Place: endOfResponse})
	xsw6 = wrapping(samlmsg.Forgery{TakesSignature: true, Place: insideSignature})
	xsw7 = wrapping(samlmsg.Forgery{TakesSignature: true, TakesID: true, Place: insideExtensions})
	xsw8 = wrapping(samlmsg.Forgery{TakesSignature: true, Place: insideObject})
)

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
