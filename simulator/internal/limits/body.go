package limits

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"strings"
)

// LargestBody is the most bytes that a request's body may have, also once it is unpacked.
const LargestBody = 1 << 20

// ReadBody reads a request's body to its end, and unpacks gzip.
func ReadBody(w http.ResponseWriter, r *http.Request) ([]byte, *Refusal) {
	if r.Body == nil || r.Body == http.NoBody {
		return nil, nil
	}
	body, refusal := read(r.Body, r.ContentLength)
	if refusal != nil {
		// A client that is still sending would see a reset in place of the refusal.
		const drained = 16 * LargestBody
		if r.Header.Get("Expect") == "" && r.ContentLength <= drained {
			_, _ = io.CopyN(io.Discard, r.Body, drained)
		}
		w.Header().Set("Connection", "close")
		return nil, refusal
	}
	// Some clients name an encoding that they do not apply.
	if !bytes.HasPrefix(body, []byte("\x1f\x8b")) || !strings.Contains(strings.ToLower(r.Header.Get("Content-Encoding")), "gzip") {
		return body, nil
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(body))
	if err != nil {
		return nil, &Refusal{http.StatusBadRequest, "The request body is not valid gzip: " + err.Error()}
	}
	return read(unpacked, -1)
}

func read(from io.Reader, announced int64) ([]byte, *Refusal) {
	body, err := ReadAll(from, announced, LargestBody)
	switch {
	case errors.Is(err, ErrTooLarge):
		return nil, &Refusal{http.StatusRequestEntityTooLarge, "The request body is over the limit of 1 MiB."}
	case err != nil:
		return nil, &Refusal{http.StatusBadRequest, "The request body did not arrive whole: " + err.Error()}
	}
	return body, nil
}

// ErrTooLarge is the error of [ReadAll] for a body that is over its limit.
var ErrTooLarge = errors.New("the body is over the limit")

// ReadAll reads a body of at most so many bytes. Beside an error it returns what came before it.
// Only an ordinary Content-Length is trusted with memory before the bytes have come.
func ReadAll(from io.Reader, announced, most int64) ([]byte, error) {
	if announced > most {
		return nil, ErrTooLarge
	}
	if announced > 0 && announced <= ordinarySize {
		body := make([]byte, announced)
		n, err := io.ReadFull(from, body)
		return body[:n], err
	}
	body, err := io.ReadAll(io.LimitReader(from, most+1))
	if int64(len(body)) > most {
		return body, ErrTooLarge
	}
	return body, err
}
