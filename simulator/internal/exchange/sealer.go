package exchange

import "github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"

// Sealer signs SAML messages in the MVPD's dialect, with the flaw that a fault injects, if any.
func (x *Exchange) Sealer() samlmsg.Sealer {
	dialect := &x.MVPD.Scenario.Dialect
	return x.Effect.Sealer(samlmsg.Sealer{
		Keys: x.Keys, Algorithm: dialect.SignatureAlgorithm,
		Placement: dialect.Sign,
	})
}
