package script

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// hasOutsidePDP reports whether questions go to broker.pdp_url, in place of the simulator's own PDP.
func (s *stage) hasOutsidePDP() bool { return s.scenario.Broker.PDPURL != "" }

// outsideNote tells the audience who decides.
func (s *stage) outsideNote() string {
	target, err := url.Parse(s.scenario.Broker.PDPURL)
	if err != nil || !s.hasOutsidePDP() {
		return ""
	}
	return "Questions go to the PDP at " + target.Redacted() + "."
}

// roundTrip reaches an outside PDP as the broker does: with no proxy, and with the scenario's TLS settings and credentials.
func (s *stage) roundTrip(request *http.Request, outside bool) (*http.Response, error) {
	if !outside {
		return s.transport.RoundTrip(request)
	}
	if user := request.URL.User; user != nil {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	transport := &http.Transport{DisableKeepAlives: true, DisableCompression: true, TLSClientConfig: s.scenario.Broker.PDPTLS()}
	response, err := transport.RoundTrip(request)
	if socket, ok := errors.AsType[*net.OpError](err); ok && socket.Op == "dial" {
		err = fmt.Errorf("cannot reach broker.pdp_url: %w", err)
	}
	return response, err
}

// showOutsideHops adds to the story what the broker and an outside PDP said to each other for one call.
func (s *stage) showOutsideHops(entries []client.Entry, call client.Trace) {
	for _, entry := range entries {
		if s.hasOutsidePDP() && entry.Endpoint == scenarios.EndpointAuthz && entry.Trace == call {
			s.story.transcript("broker >", entry.Request)
			s.story.transcript("broker <", entry.Response)
		}
	}
}
