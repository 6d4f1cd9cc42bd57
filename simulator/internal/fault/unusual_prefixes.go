package fault

import (
	"maps"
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
			sealer.Edit = func(response *etree.Element) { prefix.rename(response, nil, nil) }
		},
		reply: style{edit: func(root *etree.Element) {
			if !isSAMLResponse(root.Tag, root.NamespaceURI()) {
				prefix.rename(root, nil, nil)
			}
		}}.rewrite,
	}
}

func isSAMLResponse(tag, namespace string) bool {
	return tag == "Response" && namespace == samlmsg.ProtocolNamespace
}

// scope maps prefixes to namespaces.
type scope map[string]string

// rename works from el down, and stops at a SAML response. before and after are the declarations in
// scope at el's parent, as they were and as they have become.
func (p prefixer) rename(el *etree.Element, before, after scope) {
	before = before.within(el)
	namespace := before[el.Space]
	if el.Parent() != nil && isSAMLResponse(el.Tag, namespace) {
		return
	}
	if index := slices.Index(answerNamespaces, namespace); index >= 0 {
		el.Space = p(index)
	}
	needed := scope{el.Space: namespace}
	for _, attr := range el.Attr {
		if attr.Space != "" && attr.Space != "xmlns" {
			needed[attr.Space] = before[attr.Space]
		}
		if prefix, _, qualified := strings.Cut(attr.Value, ":"); qualified && attr.Key == "type" {
			needed[prefix] = before[prefix]
		}
	}
	el.Attr = slices.DeleteFunc(el.Attr, isDeclaration)
	for _, prefix := range slices.Sorted(maps.Keys(needed)) {
		if after[prefix] != needed[prefix] {
			el.CreateAttr(strings.TrimSuffix("xmlns:"+prefix, ":"), needed[prefix])
		}
	}
	after = after.within(el)
	for child := range el.ChildElementsSeq() {
		p.rename(child, before, after)
	}
}

// within returns the scope inside an element.
func (s scope) within(el *etree.Element) scope {
	if !slices.ContainsFunc(el.Attr, isDeclaration) {
		return s
	}
	inner := scope{}
	maps.Copy(inner, s)
	for _, attr := range el.Attr {
		if attr.Space == "xmlns" {
			inner[attr.Key] = attr.Value
		} else if isDeclaration(attr) {
			inner[""] = attr.Value
		}
	}
	return inner
}
