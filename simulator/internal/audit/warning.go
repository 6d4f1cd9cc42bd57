package audit

import (
	"slices"
	"time"
)

// warning is an answer after which an app may not go on as before: a 401 or a 429.
type warning struct {
	given moment
	// calls and connections are those of the latest calls, from the one that was warned on.
	calls, connections recent
}

// sentInSpiteOf records a call, and reports whether the app had the warning when it sent the call.
//
// The simulator answers so fast that of several calls started together, one may have its answer before the next
// arrives. Such calls come soon, differ from each other, and each have a connection of their own.
func (m *memory) sentInSpiteOf(w *warning, c call) bool {
	const soon = 250 * time.Millisecond
	connection := m.key(c.Request.RemoteAddr)
	startedTogether := c.arrived.since(w.given) <= soon && !slices.Contains(w.calls[:], c.tries) && !slices.Contains(w.connections[:], connection)
	w.calls, w.connections = w.calls.with(c.tries), w.connections.with(connection)
	return c.arrived.real.After(w.given.real) && !startedTogether
}
