package samlmsg

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"
	"github.com/russellhaering/goxmldsig/etreeutils"
)

const (
	// defaultPrefix is how a PrefixList names the default namespace.
	defaultPrefix = "#default"
	// maxPinnedPrefixes bounds the work that an echoed request can cause: each costs some at every element.
	maxPinnedPrefixes = 16
)

// canonicalize turns el, which must be detached, into its exclusive canonical form and returns the
// bytes. The declarations of the inclusive prefixes stay, used or not.
func canonicalize(el *etree.Element, inclusive []string) ([]byte, error) {
	defaults := map[*etree.Element]string{}
	if slices.Contains(inclusive, defaultPrefix) {
		walk(el, func(el *etree.Element) { defaults[el], _ = lookup(el, "") })
	}
	if err := etreeutils.TransformExcC14n(el, strings.Join(inclusive, " "), false); err != nil {
		return nil, fmt.Errorf("cannot canonicalise %.100s: %w", el.Tag, err)
	}
	conform(el, "", defaults)
	return write(el, &etree.WriteSettings{CanonicalText: true, CanonicalAttrVal: true, CanonicalEndTags: true}), nil
}

// conform mends three points where goxmldsig's form is not the standard's: it ignores #default, writes
// xmlns="" where there is no default to undo, and sorts attributes by name before namespace.
func conform(el *etree.Element, inherited string, defaults map[*etree.Element]string) {
	own := inherited
	if len(el.Attr) > 0 && el.Attr[0].Space == "" && el.Attr[0].Key == "xmlns" {
		own, el.Attr = el.Attr[0].Value, el.Attr[1:]
	}
	if kept, ok := defaults[el]; ok {
		own = kept
	}
	if own != inherited {
		el.Attr = slices.Insert(el.Attr, 0, etree.Attr{Key: "xmlns", Value: own})
	}
	if first := slices.IndexFunc(el.Attr, func(a etree.Attr) bool { return a.Space != "" && a.Space != "xmlns" }); first >= 0 {
		slices.SortFunc(el.Attr[first:], func(a, b etree.Attr) int {
			left, _ := lookup(el, a.Space)
			right, _ := lookup(el, b.Space)
			return cmp.Or(strings.Compare(left, right), strings.Compare(a.Key, b.Key))
		})
	}
	for child := range el.ChildElementsSeq() {
		conform(child, own, defaults)
	}
}

// allPrefixes lists every prefix that is declared within el. With all of them inclusive, exclusive
// canonicalisation gives the inclusive form.
func allPrefixes(el *etree.Element) []string {
	prefixes := []string{defaultPrefix}
	walk(el, func(el *etree.Element) {
		for _, attr := range el.Attr {
			if attr.Space == "xmlns" {
				prefixes = append(prefixes, attr.Key)
			}
		}
	})
	return prefixes
}

// pinTypePrefixes returns the prefixes that xsi:type values use, which exclusive canonicalisation would
// drop. It declares them on signed itself, so that no envelope put around it can change what they mean there.
func pinTypePrefixes(signed *etree.Element) []string {
	var prefixes []string
	walk(signed, func(el *etree.Element) {
		prefix, namespace, ok := typePrefix(el)
		listed := cmp.Or(prefix, defaultPrefix)
		if !ok || len(prefixes) == maxPinnedPrefixes || slices.Contains(prefixes, listed) {
			return
		}
		if outer, ok := lookup(signed, prefix); ok || prefix == "" {
			namespace = outer
		}
		declare(signed, prefix, namespace)
		prefixes = append(prefixes, listed)
	})
	return prefixes
}

// typePrefix returns the prefix in el's xsi:type, and what it stands for.
func typePrefix(el *etree.Element) (prefix, namespace string, ok bool) {
	at := slices.IndexFunc(el.Attr, func(a etree.Attr) bool { return a.Key == "type" && a.Space != "" })
	if at < 0 {
		return "", "", false
	}
	if namespace, _ := lookup(el, el.Attr[at].Space); namespace != instanceNamespace {
		return "", "", false
	}
	prefix, _, qualified := strings.Cut(strings.TrimSpace(el.Attr[at].Value), ":")
	if !qualified {
		prefix = ""
	}
	namespace, _ = lookup(el, prefix)
	if namespace == "" && prefix == "xs" {
		// crewjam/saml writes xs:string, and drops the declaration.
		namespace = schemaNamespace
	}
	return prefix, namespace, namespace != ""
}
