package fault

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// samlStatus keeps the assertion by default, so that a receiver who skips the status is caught accepting it.
func samlStatus(sealer *samlmsg.Sealer, failure scenarios.Failure) {
	sealer.Status = samlmsg.Status{Code: "urn:oasis:names:tc:SAML:2.0:status:" + samlmsg.StatusCode(failure.SAMLStatus), Message: apology}
	sealer.OmitAssertion = failure.OmitAssertion
}
