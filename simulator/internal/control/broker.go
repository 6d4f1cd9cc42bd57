package control

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func getBroker(c *Call) (any, error) { return masked(c.mvpd.Scenario).Broker, nil }

func patchBroker(c *Call) (any, error) {
	err := c.change("broker", func(s *scenarios.Scenario) (*scenarios.Scenario, error) {
		changed, err := s.WithBrokerPatch(withoutShownURL(c.body, s.Broker.PDPURL))
		if err != nil {
			return nil, err
		}
		return unmasked(changed, s)
	})
	return masked(c.mvpd.Scenario).Broker, err
}

func forgetPermits(c *Call) (any, error) {
	q := c.query("subscriber")
	switch id := subscribers.ID(q.Get("subscriber")); {
	case q.err != nil:
	case id != "":
		c.Snapshot.Broker.ForgetPermitsOf(broker.Selection{Subscriber: id})
	default:
		c.Snapshot.Broker.ForgetPermits(c.mvpd.Epoch)
	}
	return nil, q.err
}

func verifyToken(c *Call, request api.TokenRequest) (any, error) {
	if request.Token == "" {
		return nil, invalid("token is required: the serializedToken of a permit")
	}
	// A back end has one URL, wherever its devices were moved, so the root asks the sandbox that issued the token.
	if c.atRoot() && !c.Snapshot.Broker.Issued(request.Token) {
		for _, sandbox := range c.Process.Sandboxes() {
			if snapshot := sandbox.Snapshot(); snapshot.Broker.Issued(request.Token) {
				return snapshot.VerifyToken(request.Token, request.Resource)
			}
		}
	}
	return c.Snapshot.VerifyToken(request.Token, request.Resource)
}
