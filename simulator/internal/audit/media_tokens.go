package audit

import (
	"bytes"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// mediaToken is the call that was given a token. A verification has no client and no entry, so a finding cites these.
type mediaToken struct {
	client client.AppClientID
	entry  client.EntryID
}

// noteMediaTokens searches the answer, since decoding its JSON would cost more than all the rules together.
func (m *memory) noteMediaTokens(c call) {
	if c.Endpoint != scenarios.EndpointAuthorize || c.Reply == nil {
		return
	}
	for _, rest := range bytes.Split(c.Reply.Body, []byte(`"serializedToken":"`))[1:] {
		token, _, _ := bytes.Cut(rest, []byte(`"`))
		m.mediaTokens.put(m.key(string(token)), mediaToken{c.client, c.entry})
	}
}

func mediaTokenOnce(_ *memory, c call) string {
	if !c.reused {
		return ""
	}
	return "A media token for " + quote(c.resource) + " was verified again after it had been found valid."
}
