package limits

import (
	"bytes"
	"compress/gzip"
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

// read takes the length that the request announced, or -1.
func read(from io.Reader, announced int64) ([]byte, *Refusal) {
	tooLarge := &Refusal{http.StatusRequestEntityTooLarge, "The request body is over the limit of 1 MiB."}
	if announced > LargestBody {
		return nil, tooLarge
	}
	// Past an ordinary size, the buffer follows what has arrived and not what was announced.
	body := bytes.NewBuffer(make([]byte, 0, min(announced, ordinarySize)+bytes.MinRead))
	if _, err := body.ReadFrom(io.LimitReader(from, LargestBody+1)); err != nil {
		return nil, &Refusal{http.StatusBadRequest, "The request body did not arrive whole: " + err.Error()}
	}
	if body.Len() > LargestBody {
		return nil, tooLarge
	}
	return body.Bytes(), nil
}
