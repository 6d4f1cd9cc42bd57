package control

import (
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// Listing marks a handler whose answer may be large. Such answers are built one at a time.
func Listing(handler Handler) Handler {
	return func(c *Call) error { return c.meter(c.Instance.Work.Listings, handler) }
}

// PathListing is [Listing] for a handler that may have to search, which other listings must not wait for.
func PathListing(handler Handler) Handler {
	return func(c *Call) error { return c.meter(c.Instance.Work.Paths, handler) }
}

// Stream marks a handler that writes its answer in parts, of which some may be large.
func Stream(handler Handler) Handler {
	return func(c *Call) error { return c.meter(nil, handler) }
}

func (c *Call) meter(lane limits.Lane, handler Handler) error {
	w := &metered{ResponseWriter: c.Writer, room: &c.Instance.Work.ControlAnswers, lane: lane}
	if lane != nil {
		lane.Enter()
	}
	defer func() {
		w.endTurn()
		c.Writer = w.ResponseWriter
	}()
	if err := c.Request.Context().Err(); err != nil {
		return err
	}
	c.Writer = w
	return handler(c)
}

// metered ends a turn when the answer starts, and counts what a slow client makes the process hold.
// The handler must write a body.
type metered struct {
	http.ResponseWriter
	room    *limits.Room
	lane    limits.Lane
	status  int
	started bool
}

func (m *metered) Unwrap() http.ResponseWriter { return m.ResponseWriter }

func (m *metered) WriteHeader(status int) { m.status = status }

func (m *metered) Write(p []byte) (int, error) {
	if m.lane != nil {
		// The server's own deadline ran in the queue. Not every writer has one.
		_ = http.NewResponseController(m.ResponseWriter).SetWriteDeadline(time.Now().Add(time.Minute))
	}
	m.endTurn()
	if len(p) > limits.SmallAnswer {
		if !m.room.Hold(0, len(p)) {
			return 0, m.refuse()
		}
		defer m.room.Release(len(p))
	}
	if !m.started && m.status != 0 {
		m.ResponseWriter.WriteHeader(m.status)
	}
	m.started = true
	return m.ResponseWriter.Write(p)
}

func (m *metered) refuse() error {
	// Only an answer that is written whole sets a status. Ending any other in good order would pass it off as complete.
	if m.started || m.status == 0 {
		panic(http.ErrAbortHandler)
	}
	m.Header().Set("Retry-After", "1")
	Refuse(m.ResponseWriter, http.StatusServiceUnavailable, limits.AnswersFull)
	return http.ErrAbortHandler
}

func (m *metered) endTurn() {
	if m.lane != nil {
		m.lane.Leave()
		m.lane = nil
	}
}
