package fault

import (
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// answerNamespaces are those whose elements get another prefix.
var answerNamespaces = []string{
	"http://schemas.xmlsoap.org/soap/envelope/",
	samlmsg.ProtocolNamespace,
	samlmsg.AssertionNamespace,
	samlmsg.XACMLAssertionNamespace,
	"urn:oasis:names:tc:xacml:2.0:context:schema:os",
	"urn:oasis:names:tc:xacml:2.0:policy:schema:os",
}

// prefixer gives the prefix for a place in answerNamespaces.
type prefixer func(index int) string

// numberedPrefix names namespaces as Java's JAXB does.
func numberedPrefix(index int) string { return "ns" + strconv.Itoa(index+2) }

// renaming gives an answer other prefixes. Signatures cover prefixes, so a SAML response gets its own
// before it is signed, and whatever is outside one gets them afterwards.
func renaming(prefix prefixer) kind {
	return kind{
		sealer: func(sealer *samlmsg.Sealer, _ scenarios.Failure) {
			sealer.Edit = func(response *etree.Element) { prefix.rename(response) }
		},
		reply: style{edit: func(root *etree.Element) {
			if !isSAMLResponse(root) {
				prefix.rename(root)
			}
		}}.rewrite,
	}
}

func isSAMLResponse(el *etree.Element) bool {
	return el.Tag == "Response" && el.NamespaceURI() == samlmsg.ProtocolNamespace
}

// rename changes el and what is below it, but for a SAML response. Children go first, while the
// declarations above them still give their namespaces. The old prefixes stay declared, since an xsi:type may use one.
func (p prefixer) rename(el *etree.Element) {
	for child := range el.ChildElementsSeq() {
		if !isSAMLResponse(child) {
			p.rename(child)
		}
	}
	namespace := el.NamespaceURI()
	index := slices.Index(answerNamespaces, namespace)
	if index >= 0 {
		el.Space = p(index)
	}
	declaration := strings.TrimSuffix("xmlns:"+el.Space, ":")
	el.RemoveAttr(declaration)
	// A parent in the same namespace is about to declare the same prefix.
	if index < 0 || el.Parent() == nil || el.Parent().NamespaceURI() != namespace {
		el.CreateAttr(declaration, namespace)
	}
}
