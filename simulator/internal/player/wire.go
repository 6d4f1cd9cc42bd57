package player

import (
	"cmp"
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
		asker, visitor := cmp.Or(step.Authorize, step.Preauthorize, &scenarios.Ask{}), cmp.Or(step.Login, &scenarios.Visit{})
		subscriber, _ := scenario.Subscribers.ByID(cmp.Or(asker.Subscriber, visitor.Subscriber))
		all = append(all, subscriber.Tokens...)
	}
	return secret.Values(all...)
}

// mask hides secrets in the texts that came from a server.
func (o *Outcome) mask(secrets *strings.Replacer) {
	var texts []*string
	if o.Broken != nil {
		texts = append(texts, &o.Broken.Detail)
	}
	if o.Refusal != nil {
		texts = append(texts, &o.Refusal.Details, &o.Refusal.Hint)
	}
	for i := range o.Results {
		texts = append(texts, &o.Results[i].Message)
	}
	for i := range o.Mismatches {
		texts = append(texts, &o.Mismatches[i].Got)
	}
	for _, text := range texts {
		*text = secrets.Replace(*text)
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
