package signin

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

const longestURL = 4096

// URL returns the address at which a browser opens one of this MVPD's paths.
func (v *Visit) URL(path string) string { return v.Site.BrowserURL(v.Request) + v.Mount + path }

// CheckWebURL accepts an absolute http or https URL. The error names the parameter.
func CheckWebURL(name, text string) error {
	if err := Limit(name, text, longestURL); err != nil {
		return err
	}
	if parsed, err := url.Parse(text); err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return fmt.Errorf("%s %.200q is not an absolute http or https URL", name, text)
	}
	return nil
}

// CheckAppURL also accepts a scheme of an app's own, as in com.example.app:/done.
func CheckAppURL(name, text string) error {
	parsed, err := url.Parse(text)
	if err != nil || slices.Contains([]string{"", "http", "https"}, parsed.Scheme) {
		return CheckWebURL(name, text)
	}
	// A browser acts on these itself, where it would hand any other scheme to an app.
	const browsers = "about blob chrome chrome-extension data file filesystem ftp jar javascript livescript moz-extension vbscript view-source ws wss"
	if slices.Contains(strings.Fields(browsers), parsed.Scheme) {
		return fmt.Errorf("%s has the scheme %s: use http, https or an app's own", name, parsed.Scheme)
	}
	return Limit(name, text, longestURL)
}

// Redirect sends the browser to a checked URL, with an encoded query added to its own.
func (v *Visit) Redirect(target, query string) {
	if page, _, _ := strings.Cut(target, "#"); query != "" {
		separator := "?"
		if strings.Contains(page, "?") {
			separator = "&"
		}
		target = page + separator + query + target[len(page):]
	}
	v.Header().Set("Location", target)
	v.Header().Set("Cache-Control", "no-store")
	v.WriteHeader(http.StatusFound)
}
