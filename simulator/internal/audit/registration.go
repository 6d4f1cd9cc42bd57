package audit

import (
	"net/http"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

type clientState struct {
	// refused is set once the broker has turned down the client's credentials or one of its tokens.
	refused bool
	// device is one that the client called for, and manyDevices is set once there was another.
	device      key
	manyDevices bool
}

// registrations are the clients under which one device has called one service provider.
type registrations struct {
	clients recent
	// first is the earliest client that was given up for no reason, or else the current one.
	first client.AppClientID
}

func (m *memory) noteClient(c call) {
	id := m.key(string(c.client))
	if c.client == "" {
		// The broker does not know the token. It is taken to be that of the device's latest client.
		known, ok := m.registrations.Get(m.registrationsKey(c))
		if !ok || !c.unauthorized() {
			return
		}
		id = known.clients[0]
	}
	before, known := m.clients.Get(id)
	state := before
	state.refused = state.refused || refusesClient(c)
	if c.Entry.Device != "" && !state.manyDevices {
		device := m.key(string(c.Entry.Device))
		state.manyDevices = state.device != 0 && state.device != device
		state.device = device
	}
	if !known || state != before {
		m.clients.Add(id, state)
	}
}

func refusesClient(c call) bool {
	status := c.Entry.Status
	if c.Endpoint == scenarios.EndpointToken {
		return status >= http.StatusBadRequest && status <= http.StatusForbidden
	}
	return c.unauthorized()
}

func (m *memory) registrationsKey(c call) key {
	return m.key(c.serviceProvider(), string(c.Entry.Device))
}

// registerOnce leaves out the calls by code, which a second screen makes under a client of its own.
func registerOnce(m *memory, c call) verdict {
	if c.byCode || c.getsCredentials() || c.unauthorized() || c.client == "" || c.Entry.Device == "" {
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
	return broken("The device %s called %s under another client, %s, though its earlier one was never refused.",
		quote(c.Entry.Device), quote(c.Entry.Requestor), c.client)
}
