package control

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// clientSecrets gives the places of a scenario's secrets, by whose they are. The simulated accounts' passwords are none.
func clientSecrets(s *scenarios.Scenario) map[string]*string {
	all := map[string]*string{}
	for i := range s.Login.Clients {
		all["the OAuth client "+s.Login.Clients[i].ID] = &s.Login.Clients[i].Secret
	}
	for i := range s.Broker.Applications {
		all["the application "+s.Broker.Applications[i].ClientID] = &s.Broker.Applications[i].ClientSecret
	}
	return all
}

// editable returns a copy whose secrets can be changed.
func editable(s *scenarios.Scenario) *scenarios.Scenario {
	copied := *s
	copied.Login.Clients, copied.Broker.Applications = slices.Clone(s.Login.Clients), slices.Clone(s.Broker.Applications)
	return &copied
}

// masked returns a scenario as the API shows it.
func masked(s *scenarios.Scenario) *scenarios.Scenario {
	s = editable(s)
	for _, value := range clientSecrets(s) {
		if *value != "" {
			*value = secret.Mask
		}
	}
	s.Broker.PDPURL = secret.URL(s.Broker.PDPURL)
	return s
}

// unmasked gives each secret that was sent back masked the value that is stored.
func unmasked(sent, stored *scenarios.Scenario) (*scenarios.Scenario, error) {
	known := clientSecrets(stored)
	sent = editable(sent)
	for whose, value := range clientSecrets(sent) {
		switch {
		case *value != secret.Mask:
		case known[whose] == nil || *known[whose] == "":
			return nil, invalid("the secret of %s is %s, and none is stored to keep: send the secret itself", whose, secret.Mask)
		default:
			*value = *known[whose]
		}
	}
	return sent, nil
}

func (c *Call) load(text []byte) (*scenarios.Scenario, error) {
	return scenarios.Loader{Seed: c.Process.Seed}.Upload(text)
}

// upload reads the scenario in the body. Its masked secrets are those of the served one with its id.
func (c *Call) upload() (*scenarios.Scenario, error) {
	sent, err := c.load(c.body)
	if err != nil {
		return nil, err
	}
	if m, unknown := c.Snapshot.MVPD(sent.MVPD.ID); unknown == nil {
		return unmasked(sent, m.Scenario)
	}
	return unmasked(sent, &scenarios.Scenario{})
}

// withoutShownURL takes pdp_url out of a patch that sends it back as the API showed it. Any other value is refused.
func withoutShownURL(patch []byte, stored string) []byte {
	var fields map[string]json.RawMessage
	var sent string
	if json.Unmarshal(patch, &fields) != nil || json.Unmarshal(fields["pdp_url"], &sent) != nil || sent != secret.URL(stored) {
		return patch
	}
	delete(fields, "pdp_url")
	rest, _ := json.Marshal(fields) // it has just been read
	return rest
}

// tokenList finds a subscriber's tokens in JSON.
var tokenList = regexp.MustCompile(`"tokens"\s*:\s*\[(?:\s*"(?:[^"\\]|\\.)*"\s*,?)*\s*\]`)

const maskedTokens = `"tokens":["` + secret.Mask + `"]`

// withoutOutsideTokens masks the subscribers' tokens of a scenario with an outside PDP, where they are real credentials.
func (c *Call) withoutOutsideTokens(body []byte) []byte {
	if c.mvpd == nil || c.mvpd.Scenario.Broker.PDPURL == "" {
		return body
	}
	return tokenList.ReplaceAllLiteral(body, []byte(maskedTokens))
}

// withStoredTokens puts a subscriber's tokens in place of those that were sent back masked.
func withStoredTokens(body []byte, stored []string) []byte {
	return tokenList.ReplaceAllFunc(body, func(sent []byte) []byte {
		if !bytes.Contains(sent, []byte(secret.Mask)) {
			return sent
		}
		list, _ := json.Marshal(stored) // texts always encode
		return append([]byte(`"tokens":`), list...)
	})
}
