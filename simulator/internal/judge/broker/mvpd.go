package broker

import (
	"context"
	"net"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// listen opens the MVPD to the broker, behind the gate.
func (r *run) listen() {
	server := r.stage.Server
	r.gate.simulator, server.Handler = server.Handler, &r.gate
	server.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		r.connectionsMu.Lock()
		defer r.connectionsMu.Unlock()
		r.connections = append(r.connections, conn)
		return ctx
	}
	r.stage.Listen(r.config.Listen)
}

// letGo listens again, or else removes the faults and ends the requests that they hold.
func (r *run) letGo() {
	if r.refusing {
		r.refusing = false
		r.stage.Listen(r.stage.Listener.Addr().String())
		return
	}
	r.Must(r.stage.MVPD.ClearFaults(r.Ctx))
	r.connectionsMu.Lock()
	defer r.connectionsMu.Unlock()
	for _, conn := range r.connections {
		_ = conn.Close() // most are closed already
	}
	r.connections = nil
}

// sign has the MVPD sign the part that its dialect says, or else the other one. A switch undoes what trials have changed.
func (r *run) sign(elsewhere bool) {
	if elsewhere == r.signsElsewhere {
		return
	}
	r.signsElsewhere = elsewhere
	scenario := *r.stage.Scenario
	other := func(usual scenarios.SignaturePlacement) scenarios.SignaturePlacement {
		if usual == scenarios.SignAssertion {
			return scenarios.SignResponse
		}
		return scenarios.SignAssertion
	}
	if dialect := &scenario.Dialect; elsewhere {
		dialect.SignLogins, dialect.SignDecisions = other(dialect.LoginSigning()), other(dialect.DecisionSigning())
	}
	r.Must(r.stage.MVPD.PutScenario(r.Ctx, &scenario))
}
