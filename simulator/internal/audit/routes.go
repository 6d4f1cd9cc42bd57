package audit

import (
	"path"
	"slices"
	"strings"
)

func isLegacy(c call) bool {
	wanted := path.Clean(c.Entry.Path) + "/"
	if rest, inSandbox := strings.CutPrefix(wanted, "/sandbox/"); inSandbox {
		_, rest, _ = strings.Cut(rest, "/")
		wanted = "/" + rest
	}
	return slices.ContainsFunc([]string{"/api/v1/", "/reggie/", "/adobe-services/"}, func(prefix string) bool { return strings.HasPrefix(wanted, prefix) })
}

func legacyAPI(_ *memory, c call) verdict {
	if c.kind != stray || !isLegacy(c) {
		return keptIf(c.kind != stray)
	}
	return broken("%s is a route of REST API V1 or of the older SDKs.", c.name())
}

// unknownRoute leaves out what Chrome asks for by itself while its developer tools are open. A favicon is no exchange.
func unknownRoute(_ *memory, c call) verdict {
	if c.kind != stray || isLegacy(c) || strings.HasPrefix(c.Entry.Path, "/.well-known/appspecific/") {
		return keptIf(c.kind != stray)
	}
	return broken("%s was refused: %s.", c.name(), c.Entry.Note)
}
