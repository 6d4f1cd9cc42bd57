package fault

import (
	"context"
	"errors"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// Reply is an answer that has not been sent yet.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// replace makes it another answer. CORS headers stay, or a browser would hide it from the app under test.
func (r *Reply) replace(status int, contentType, body string) {
	for name := range r.Header {
		if !strings.HasPrefix(name, "Access-Control-") && name != "Vary" {
			delete(r.Header, name)
		}
	}
	r.Header.Set("Content-Type", contentType)
	r.Status, r.Body = status, []byte(body)
}

// Conn is the connection to a client whose request has been read to its end. (Closing a socket with
// unread data sends a reset.)
type Conn struct {
	Writer http.ResponseWriter
	// Client ends when the client's input does, and Running when the simulator stops.
	Client, Running context.Context
}

// Wait lets real time pass. It reports false, at once, when the client or the simulator goes.
func (c *Conn) Wait(d time.Duration) bool {
	select {
	case <-time.After(d):
		limits.RenewDeadline(c.Writer)
		return true
	case <-c.Client.Done():
		return false
	case <-c.Running.Done():
		return false
	}
}

// Drop closes the connection, with nothing more sent.
func (c *Conn) Drop() { _ = c.takeOver().Close() }

// takeOver returns the connection or, where there is none to be had, as in HTTP/2, aborts the handler.
func (c *Conn) takeOver() net.Conn {
	conn, _, err := http.NewResponseController(c.Writer).Hijack()
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	return conn
}

func (c *Conn) start(reply *Reply) {
	if reply.Status != http.StatusNoContent && reply.Status != http.StatusNotModified {
		reply.Header["Content-Length"] = []string{strconv.Itoa(len(reply.Body))}
	}
	c.Writer.WriteHeader(reply.Status)
}

// push sends a part of the body at once.
func (c *Conn) push(part []byte) bool {
	if _, err := c.Writer.Write(part); err != nil {
		return false
	}
	// Behind a writer that cannot flush, the parts arrive late but whole.
	err := http.NewResponseController(c.Writer).Flush()
	return err == nil || errors.Is(err, http.ErrNotSupported)
}
