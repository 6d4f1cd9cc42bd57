package control

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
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

// ForgetPermits drops an MVPD's permits from the broker's cache.
func ForgetPermits(c *Call) error {
	if err := c.noParameters("it forgets all of the MVPD's permits"); err != nil {
		return err
	}
	m, err := c.mvpd()
	if err == nil {
		c.Snapshot.Broker.ForgetPermits(m.Epoch)
	}
	return c.noContent(err)
}

// VerifyToken checks a media token, and counts a valid one as used.
func VerifyToken(c *Call) error {
	request, err := decode[client.TokenRequest](c)
	if err != nil {
		return err
	}
	if request.Token == "" {
		return problem(http.StatusUnprocessableEntity, "token is required: the serializedToken of a permit")
	}
	check, err := c.Snapshot.VerifyToken(request.Token, request.Resource)
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, check)
}
