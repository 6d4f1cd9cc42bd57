package control

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

func expireAccessTokens(c *Call) (any, error) {
	return c.end("access token", []string{"client", "access_token", "device"}, func(which broker.Selection) (int, error) {
		return c.Snapshot.Broker.ExpireAccessTokens(which, c.Snapshot.Now()), nil
	})
}

func revokeClients(c *Call) (any, error) {
	return c.end("client", []string{"client", "access_token"}, c.Snapshot.Broker.RevokeClients)
}

func expireCodes(c *Call) (any, error) {
	return c.end("code", []string{"client", "service_provider", "device", "mvpd", "code"}, func(which broker.Selection) (int, error) {
		return c.Snapshot.Broker.ExpireCodes(which, c.Snapshot.Now()), nil
	})
}

func resetPasses(c *Call) (any, error) {
	return c.end("pass", []string{"device"}, func(which broker.Selection) (int, error) {
		return c.Snapshot.Broker.ResetPasses(broker.PassReset{Everyone: which.Device == "", Devices: []broker.DeviceID{which.Device}}), nil
	})
}

func expireProfiles(c *Call) (any, error)     { return c.endProfiles(broker.ProfileExpired) }
func invalidateProfiles(c *Call) (any, error) { return c.endProfiles(broker.ProfileInvalidated) }

func (c *Call) endProfiles(code scenarios.ErrorCode) (any, error) {
	return c.end("profile", []string{"client", "service_provider", "device", "mvpd", "subscriber"}, func(which broker.Selection) (int, error) {
		return c.Snapshot.Broker.EndProfiles(which, code, c.Snapshot.Now()), nil
	})
}

// end reads a selection with only the given keys, and ends what it picks.
func (c *Call) end(thing string, keys []string, end func(broker.Selection) (int, error)) (any, error) {
	if len(c.body) == 0 {
		c.body = []byte("{}")
	}
	var which client.Selection
	given, err := decode(c.body, &which)
	if err := cmp.Or(c.noParameters("put the selection in the body"), err); err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		switch {
		case !slices.Contains(keys, key):
			return nil, invalid("%s selects no %s: the keys are %s", key, thing, strings.Join(keys, ", "))
		case string(given[key]) == `""`: // as from a variable that was not set
			return nil, invalid("%s is empty: give a value, or leave the key out to select every %s", key, thing)
		}
	}
	if len(which.Client) > broker.LongestClientID {
		return nil, invalid("client: an id has at most %d bytes", broker.LongestClientID)
	}
	count, err := end(broker.Selection{
		Client: broker.ClientID(which.Client), AccessToken: which.AccessToken, ServiceProvider: which.ServiceProvider,
		Device: broker.DeviceID(which.Device), MVPD: which.MVPD, Code: broker.SessionCode(which.Code), Subscriber: which.Subscriber,
	})
	if err != nil {
		return nil, conflict("%s", broker.ErrorOf(err).Cause)
	}
	if count == 0 {
		text, _ := json.Marshal(which) // texts always encode
		return nil, notFound("no live %s matches %.300s", thing, text)
	}
	return client.Ended{Count: count}, nil
}
