package audit

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

type clientState struct {
	// app stands for the software statement. A client that was not seen to register is an app of its own.
	app key
	// refused is set once the broker has turned the client down. A token that has only expired does not count.
	refused bool
	// device is the first that the client called for, and manyDevices is set once there was another.
	device      key
	manyDevices bool
}

// registrations are the clients under which one app on one device has called one service provider.
type registrations struct {
	clients recent
	// first is the earliest client that was given up for no reason, or else the current one.
	first client.AppClientID
}

func (m *memory) noteClient(c *call) {
	if c.client == "" {
		return
	}
	state, _ := m.clients.Get(c.clientKey)
	state.app = cmp.Or(state.app, c.clientKey)
	if c.Endpoint == scenarios.EndpointRegister {
		var body struct {
			Statement string `json:"software_statement"`
		}
		_ = json.Unmarshal(c.Body, &body) // the broker has read it, or there would be no client
		state.app = m.key(body.Statement)
	}
	credentialsRefused := c.Endpoint == scenarios.EndpointToken && c.Entry.Status >= http.StatusBadRequest && c.Entry.Status <= http.StatusForbidden
	state.refused = state.refused || credentialsRefused || c.unauthorized() && !c.App.TokenExpired
	state.device = cmp.Or(state.device, c.device)
	state.manyDevices = state.manyDevices || c.device != 0 && c.device != state.device
	m.clients.Add(c.clientKey, state)
}

// registerOnce leaves out the calls by code, which a second screen makes under a client of its own.
func registerOnce(m *memory, c call) verdict {
	if c.byCode || c.getsCredentials() || c.client == "" || c.device == 0 {
		return verdict{}
	}
	state, _ := m.clients.Get(c.clientKey)
	k, id := state.app^c.installation, c.clientKey
	known, _ := m.registrations.Get(k)
	if slices.Contains(known.clients[:], id) {
		return keptIf(true)
	}
	last, remembered := m.clients.Get(known.clients[0])
	if !remembered || last.refused {
		m.registrations.Add(k, registrations{known.clients.with(id), c.client})
		return keptIf(remembered)
	}
	m.registrations.Add(k, registrations{known.clients.with(id), known.first})
	v := broken("The device %s called %s under another client, %s, though the credentials of its earlier one still work.",
		quote(c.Entry.Device), quote(c.Entry.Requestor), c.client)
	v.blamed = known.first // an app that registers at every start is a new client each time
	return v
}
