package exchange

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"slices"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

const (
	maxBody = 1 << 20
	// Bodies up to smallBody are never refused for want of memory; larger ones share maxHeld.
	smallBody = 16 << 10
	maxHeld   = 48 << 20
)

// Bodies reads request bodies, and bounds the memory that all of a process hold at once.
type Bodies struct {
	held atomic.Int64
}

// Refusal says why a body was not read.
type Refusal struct {
	Status int
	Detail string
}

// Read reads a request's body to its end, into room if it fits. Call release when the request is done, also after a refusal.
func (b *Bodies) Read(w http.ResponseWriter, r *http.Request, room []byte) (body []byte, release func(), refusal *Refusal) {
	if r.Body == nil || r.Body == http.NoBody {
		return nil, func() {}, nil
	}
	body, charged, refusal := b.read(r, room)
	release = func() {}
	if charged > 0 {
		release = func() { b.held.Add(-charged) }
	}
	if refusal == nil {
		return body, release, nil
	}
	// A client that is still sending would see a reset in place of the refusal.
	const drained = 16 * maxBody
	if r.Header.Get("Expect") == "" && r.ContentLength <= drained {
		_, _ = io.CopyN(io.Discard, r.Body, drained)
	}
	w.Header().Set("Connection", "close")
	return nil, release, refusal
}

func (b *Bodies) read(r *http.Request, room []byte) (body []byte, charged int64, refusal *Refusal) {
	expected := int(min(r.ContentLength, smallBody))
	if expected <= 0 {
		expected = smallBody / 8
	}
	// One spare byte lets the read that finds the end do without a larger buffer.
	body = slices.Grow(room[:0], expected+1)
	for r.ContentLength <= maxBody && len(body) <= maxBody {
		if len(body) == cap(body) {
			// The buffer follows what has arrived, not what was announced.
			body = slices.Grow(body, min(len(body), maxBody+1-len(body)))
			if more := int64(cap(body)-smallBody) - charged; more > 0 {
				if charged += more; b.held.Add(more) > maxHeld {
					return nil, charged, &Refusal{http.StatusServiceUnavailable, "Large request bodies under way already hold the limit of 48 MiB. Try again."}
				}
			}
		}
		n, err := r.Body.Read(body[len(body):cap(body)])
		body = body[:len(body)+n]
		if errors.Is(err, io.EOF) && len(body) <= maxBody {
			return body, charged, nil
		}
		if errors.Is(err, limits.ErrShortOfMemory) {
			return nil, charged, &Refusal{http.StatusServiceUnavailable, limits.ShortOfMemory}
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, charged, &Refusal{http.StatusBadRequest, "The request body did not arrive whole: " + err.Error()}
		}
	}
	return nil, charged, &Refusal{http.StatusRequestEntityTooLarge, "The request body is over the limit of 1 MiB."}
}

// rereadable stands in for a body that has been read.
type rereadable struct{ bytes.Reader }

func (*rereadable) Close() error { return nil }
