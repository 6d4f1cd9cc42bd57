package player

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
)

// secretsOf masks what the script sends to an outside PDP, and that may come back in its answers: the
// credentials in its URL, and its accounts' tokens.
func secretsOf(scenario *scenarios.Scenario) *strings.Replacer {
	if scenario.Broker.PDPURL == "" {
		return secret.Values()
	}
	all := secret.Sent(scenario.Broker.PDPURL, nil)
	for _, step := range scenario.Script {
		subscriber, _ := scenario.Subscribers.ByID(subscriberOf(&step))
		all = append(all, subscriber.Tokens...)
	}
	return secret.Values(all...)
}

// mask hides secrets in the texts that came from a server.
func (c *call) mask() {
	hide := c.secrets.Replace
	if c.Broken != nil {
		c.Broken.Detail = hide(c.Broken.Detail)
	}
	if c.Refusal != nil {
		c.Refusal.Details, c.Refusal.Hint = hide(c.Refusal.Details), hide(c.Refusal.Hint)
	}
	for i := range c.Results {
		c.Results[i].Message = hide(c.Results[i].Message)
	}
}

func (s *Stage) showExchange(x *actor.Exchange) {
	if s.Wire == nil {
		return
	}
	s.show(">", message(x.Request.Method+" "+x.Request.URL.RequestURI(), x.Request.Header, x.RequestBody))
	if x.Status != 0 {
		s.show("<", message(fmt.Sprintf("HTTP/1.1 %d %s", x.Status, http.StatusText(x.Status)), x.Header, x.Body))
	}
}

func message(start string, header http.Header, body []byte) string {
	var lines strings.Builder
	_ = header.Write(&lines) // a Builder takes every write
	return start + "\r\n" + lines.String() + "\r\n" + string(body)
}

func (s *Stage) show(mark, message string) {
	if s.Wire != nil {
		s.Wire(mark, secret.Message(s.secrets.Replace(message)))
	}
}
