package control

import (
	"cmp"
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// GetBroker gives an MVPD's broker settings.
func GetBroker(c *Call) error {
	m, err := c.mvpd()
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, masked(m.Scenario).Broker)
}

// PatchBroker changes an MVPD's broker settings by a JSON merge patch.
func PatchBroker(c *Call) error {
	m, err := c.Instance.Change(c.mvpdID(), state.Change{
		What: "broker",
		Apply: func(s *scenarios.Scenario) (*scenarios.Scenario, error) {
			changed, err := s.WithBrokerPatch(withoutShownURL(c.body, s.Broker.PDPURL))
			if err != nil {
				return nil, err
			}
			return unmasked(changed, s)
		},
	})
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, masked(m.Scenario).Broker)
}

// ForgetPermits drops an MVPD's permits from the broker's cache, or those of one subscriber.
func ForgetPermits(c *Call) error {
	m, unknown := c.mvpd()
	if err := cmp.Or(unknown, c.onlyParameters("subscriber")); err != nil {
		return err
	}
	if id := subscribers.ID(c.Request.URL.Query().Get("subscriber")); id != "" {
		c.Snapshot.Broker.ForgetPermitsOf(broker.Selection{Subscriber: id})
	} else {
		c.Snapshot.Broker.ForgetPermits(m.Epoch)
	}
	return c.noContent(nil)
}

// VerifyToken checks a media token, and counts a valid one as used.
func VerifyToken(c *Call) error {
	request, err := decode[api.TokenRequest](c)
	if err != nil {
		return err
	}
	if request.Token == "" {
		return problem(http.StatusUnprocessableEntity, "token is required: the serializedToken of a permit")
	}
	check, err := c.issuerOf(request.Token).VerifyToken(request.Token, request.Resource)
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, check)
}

// issuerOf finds the sandbox of a token that is brought to the root: a back end has one URL, wherever its devices were moved.
func (c *Call) issuerOf(token string) *state.Snapshot {
	if c.Instance == c.Process.Root && !c.Snapshot.Broker.Issued(token) {
		for _, sandbox := range c.Process.Sandboxes() {
			if snapshot := sandbox.Snapshot(); snapshot.Broker.Issued(token) {
				return snapshot
			}
		}
	}
	return c.Snapshot
}
