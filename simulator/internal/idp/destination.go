package idp

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// CheckDestination compares a SAML message's Destination, if it has one, with each URL of the endpoint
// that has these paths: public or not, at the root or under /mvpd/{id}.
func CheckDestination(x *exchange.Exchange, destination string, paths ...string) error {
	if destination == "" {
		return nil
	}
	mounts := []string{x.Mount, "/mvpd/" + string(x.MVPD.Scenario.MVPD.ID)}
	if x.MVPDs[0] == x.MVPD {
		mounts = append(mounts, "")
	}
	for _, base := range []string{x.Site.BrowserURL(x.Request), x.Site.URL(x.Request)} {
		for _, mount := range mounts {
			for _, path := range paths {
				if strings.EqualFold(endpointOf(destination), endpointOf(base+mount+path)) {
					return nil
				}
			}
		}
	}
	return fmt.Errorf("the Destination is %.200q, and the request came to %q", destination, x.Site.BrowserURL(x.Request)+x.Mount+paths[0])
}

// endpointOf leaves out a URL's query and default port.
func endpointOf(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return address
	}
	port := map[string]string{"http": ":80", "https": ":443"}[parsed.Scheme]
	return parsed.Scheme + "://" + strings.TrimSuffix(parsed.Host, port) + parsed.Path
}
