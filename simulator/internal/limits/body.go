package limits

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
)

const (
	largestBody = 1 << 20
	// A body up to smallBody is never refused for want of memory. Larger ones share allBodies.
	smallBody, allBodies = 16 << 10, 48 << 20
)

// ReadBody reads the request's body to its end, into buffer if it fits, and unpacks gzip. The error is a [*Refusal] or [ErrAbandoned].
func (u *Usage) ReadBody(buffer []byte) (body []byte, err error) {
	if u.r.Body != nil && u.r.Body != http.NoBody {
		body, err = u.read(u.r.Body, u.r.ContentLength, buffer)
	}
	if err != nil {
		// A client that is still sending would see a reset in place of the refusal.
		const drained = 16 * largestBody
		if u.r.Header.Get("Expect") == "" && u.r.ContentLength <= drained {
			_, _ = io.CopyN(io.Discard, u.r.Body, drained)
		}
		u.w.Header().Set("Connection", "close")
	}
	// Some clients name an encoding that they do not apply.
	if bytes.HasPrefix(body, []byte("\x1f\x8b")) && strings.Contains(strings.ToLower(u.r.Header.Get("Content-Encoding")), "gzip") {
		body, err = u.unpack(body)
	}
	u.requestSize = len(body) + len(u.r.URL.RawQuery)
	return body, err
}

func (u *Usage) unpack(packed []byte) ([]byte, error) {
	// Unpacking takes memory of its own, however small the body.
	if err := u.enter(u.limits.mediumWork); err != nil {
		return nil, err
	}
	defer u.EndTurn()
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, &Refusal{http.StatusBadRequest, "The request body is not valid gzip: " + err.Error()}
	}
	return u.read(unpacker, -1, nil)
}

func (u *Usage) read(from io.Reader, announced int64, buffer []byte) ([]byte, error) {
	expected := int(min(announced, smallBody))
	if expected <= 0 {
		expected = smallBody / 8
	}
	// One spare byte lets the read that finds the end do without a larger buffer.
	body := slices.Grow(buffer[:0], expected+1)
	for announced <= largestBody && len(body) <= largestBody {
		if len(body) == cap(body) {
			// The buffer follows what has arrived, not what was announced.
			body = slices.Grow(body, min(len(body), largestBody+1-len(body)))
			if !u.reserveBody(cap(body) - smallBody) {
				return nil, &Refusal{http.StatusServiceUnavailable, "Large request bodies under way already hold the limit of 48 MiB. Try again."}
			}
		}
		n, err := from.Read(body[len(body):cap(body)])
		body = body[:len(body)+n]
		switch {
		case err == nil || len(body) > largestBody:
		case errors.Is(err, io.EOF):
			return body, nil
		case errors.Is(err, errShortOfMemory):
			return nil, &Refusal{http.StatusServiceUnavailable, shortOfMemory}
		default:
			return nil, &Refusal{http.StatusBadRequest, "The request body did not arrive whole: " + err.Error()}
		}
	}
	return nil, &Refusal{http.StatusRequestEntityTooLarge, "The request body is over the limit of 1 MiB."}
}

func (u *Usage) reserveBody(bytes int) bool {
	more := bytes - u.bodyBytes
	if more <= 0 {
		return true
	}
	u.bodyBytes = bytes
	return u.limits.bodyBytes.Add(int64(more)) <= allBodies
}
