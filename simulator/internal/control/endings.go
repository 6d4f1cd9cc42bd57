package control

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// ExpireAccessTokens makes access tokens of the broker expire.
func ExpireAccessTokens(c *Call) error {
	return c.end("access token", []string{"client", "access_token", "device"}, func(which broker.Selection) (int, error) {
		return c.Snapshot.Broker.ExpireAccessTokens(which, c.Snapshot.Clock.Now()), nil
	})
}

// RevokeClients revokes clients of the broker.
func RevokeClients(c *Call) error {
	return c.end("client", []string{"client", "access_token"}, c.Snapshot.Broker.RevokeClients)
}

// ExpireCodes makes sessions expire.
func ExpireCodes(c *Call) error {
	return c.end("code", []string{"client", "service_provider", "device", "mvpd", "code"}, func(which broker.Selection) (int, error) {
		return c.Snapshot.Broker.ExpireCodes(which, c.Snapshot.Clock.Now()), nil
	})
}

// ExpireProfiles makes profiles expire.
func ExpireProfiles(c *Call) error { return c.endProfiles(broker.ProfileExpired) }

// InvalidateProfiles withdraws profiles.
func InvalidateProfiles(c *Call) error { return c.endProfiles(broker.ProfileInvalidated) }

func (c *Call) endProfiles(code scenarios.ErrorCode) error {
	return c.end("profile", []string{"client", "service_provider", "device", "mvpd", "subscriber"}, func(which broker.Selection) (int, error) {
		return c.Snapshot.Broker.EndProfiles(which, code, c.Snapshot.Clock.Now()), nil
	})
}

// end reads a selection with only the given keys, and ends what it picks.
func (c *Call) end(thing string, keys []string, end func(broker.Selection) (int, error)) error {
	if err := c.noParameters("put the selection in the body"); err != nil {
		return err
	}
	if len(c.body) == 0 {
		c.body = []byte("{}")
	}
	which, err := decode[client.Selection](c)
	if err != nil {
		return err
	}
	given, _ := decodeObject(c) // decode has read it
	for _, key := range slices.Sorted(maps.Keys(given)) {
		switch {
		case !slices.Contains(keys, key):
			return problem(http.StatusUnprocessableEntity, "%s selects no %s: the keys are %s", key, thing, strings.Join(keys, ", "))
		case string(given[key]) == `""`: // as from a variable that was not set
			return problem(http.StatusUnprocessableEntity, "%s is empty: give a value, or leave the key out to select every %s", key, thing)
		}
	}
	if len(which.Client) > broker.LongestClientID {
		return problem(http.StatusUnprocessableEntity, "client: an id has at most %d bytes", broker.LongestClientID)
	}
	count, err := end(broker.Selection{
		Client: broker.ClientID(which.Client), AccessToken: which.AccessToken, ServiceProvider: which.ServiceProvider,
		Device: broker.DeviceID(which.Device), MVPD: which.MVPD, Code: broker.SessionCode(which.Code), Subscriber: which.Subscriber,
	})
	if err != nil {
		return problem(http.StatusConflict, "%s", broker.ErrorOf(err).Cause)
	}
	if count == 0 {
		text, _ := json.Marshal(which) // texts always encode
		return problem(http.StatusNotFound, "no live %s matches %.300s", thing, text)
	}
	return answer(c, http.StatusOK, client.Ended{Count: count})
}
