package upstream

import (
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// PartnerRequest returns the SAML request that an app hands to Apple's framework, and its id.
func (c *Client) PartnerRequest() (document []byte, id string) {
	id = samlmsg.NewID()
	return samlmsg.Marshal(c.newAuthnRequest(id)), id
}
