package paths

import "time"

// effort bounds a search. Whether a rule is shadowed is as hard as satisfiability, and scenarios come over the network.
type effort struct {
	// Steps are of some nanoseconds each. Bytes are those that the search keeps.
	Steps, Bytes int64
	// Time is a backstop for steps that enormous names make slow.
	Time time.Duration
}

// meter is what remains of an effort.
type meter struct {
	effort
	started time.Time
	// nextLook is the reading of Steps at which to look at the time again.
	nextLook int64
}

func newMeter(limit effort) *meter {
	return &meter{effort: limit, started: time.Now(), nextLook: limit.Steps}
}

// spend reports whether the search may go on.
func (m *meter) spend(steps int) bool {
	const betweenLooks = 10_000
	m.Steps -= int64(steps)
	if m.Steps < m.nextLook {
		m.nextLook = m.Steps - betweenLooks
		if time.Since(m.started) > m.Time {
			m.Steps = -1
		}
	}
	return !m.spent()
}

func (m *meter) keep(bytes int) {
	const overhead = 64
	m.Bytes -= int64(bytes) + overhead
}

func (m *meter) spent() bool { return m.Steps < 0 || m.Bytes < 0 }
