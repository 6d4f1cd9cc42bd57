package audit

import (
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// mediaToken is the call that was given a token. A verification has no client and no entry, so a finding cites these.
type mediaToken struct {
	client client.AppClientID
	entry  client.EntryID
}

type verified struct {
	client.TokenCheck
	token string
}

func mediaTokenOnce(_ *memory, c call) verdict {
	if !c.verified.Reused {
		return keptIf(!c.refused)
	}
	return broken("A media token for %s was verified again after it had been found valid.", quote(c.verified.Resource))
}
