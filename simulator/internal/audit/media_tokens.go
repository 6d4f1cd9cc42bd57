package audit

import "github.com/mvpdsim/mvpdsim/simulator/client"

// mediaToken is the call that was given a token. A verification has no client and no entry, so a finding cites these.
type mediaToken struct {
	client client.AppClientID
	entry  client.EntryID
}

func (m *memory) noteMediaTokens(c call) {
	for _, token := range c.App.MediaTokens {
		m.mediaTokens.put(m.key(token), mediaToken{c.client, c.entry})
	}
}

func mediaTokenOnce(_ *memory, c call) string {
	if !c.reused {
		return ""
	}
	return "A media token for " + quote(c.resource) + " was verified again after it had been found valid."
}
