// Package console serves the web console: static files that use the simulator's public APIs, and nothing else.
package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"net/http"
	"path"
	"strings"
	"time"
)

//go:embed index.html assets
var files embed.FS

// With Trusted Types required and no policy allowed, the browser refuses to parse any string as markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// Page serves the console's one page, at the base URL of a simulator or sandbox.
func Page(w http.ResponseWriter, r *http.Request) {
	// The page's URLs are relative, so that it works under any prefix. They need the final slash.
	// http.Redirect would make this one absolute, and lose a proxy's prefix.
	if at := r.URL.EscapedPath(); at != "" && !strings.HasSuffix(at, "/") {
		w.Header().Set("Location", "./"+path.Base(at)+"/")
		w.WriteHeader(http.StatusFound)
		return
	}
	serve(w, r, "index.html")
}

// Asset serves one of the page's scripts or style sheets.
func Asset(w http.ResponseWriter, r *http.Request, name string) { serve(w, r, "assets/"+name) }

func serve(w http.ResponseWriter, r *http.Request, name string) {
	content, err := files.ReadFile(name)
	if err != nil {
		http.Error(w, "the console has no such file", http.StatusNotFound)
		return
	}
	sum := sha256.Sum256(content)
	header := w.Header()
	header.Set("Content-Type", contentTypes[path.Ext(name)]+"; charset=utf-8")
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", `"`+hex.EncodeToString(sum[:12])+`"`)
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}

// contentTypes stands in for package mime, whose answer depends on the host: a browser refuses a module of the wrong type.
var contentTypes = map[string]string{".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
