package audit

import (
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
	// device is one that the client called for, and manyDevices is set once there was another.
	device      key
	manyDevices bool
}

// registrations are the clients under which one app on one device has called one service provider.
type registrations struct {
	clients recent
	// first is the earliest client that was given up for no reason, or else the current one.
	first client.AppClientID
}

func (m *memory) noteClient(c call) {
	if c.client == "" {
		return
	}
	id := m.key(string(c.client))
	state, known := m.clients.Get(id)
	if !known {
		state.app = id
	}
	if c.Endpoint == scenarios.EndpointRegister {
		var body struct {
			Statement string `json:"software_statement"`
		}
		_ = json.Unmarshal(c.Body, &body) // the broker has read it, or there would be no client
		state.app = m.key(body.Statement)
	}
	state.refused = state.refused || refusesClient(c)
	if c.Entry.Device != "" && !state.manyDevices {
		device := m.key(string(c.Entry.Device))
		state.manyDevices = state.device != 0 && state.device != device
		state.device = device
	}
	m.clients.Add(id, state)
}

func refusesClient(c call) bool {
	status := c.Entry.Status
	if c.Endpoint == scenarios.EndpointToken {
		return status >= http.StatusBadRequest && status <= http.StatusForbidden
	}
	return c.unauthorized() && !c.App.TokenExpired
}

func (m *memory) registrationsKey(c call) key {
	state, _ := m.clients.Get(m.key(string(c.client)))
	return state.app ^ m.deviceKey(c)
}

// registerOnce leaves out the calls by code, which a second screen makes under a client of its own.
func registerOnce(m *memory, c call) verdict {
	if c.byCode || c.getsCredentials() || c.client == "" || c.Entry.Device == "" {
		return verdict{}
	}
	k, id := m.registrationsKey(c), m.key(string(c.client))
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
