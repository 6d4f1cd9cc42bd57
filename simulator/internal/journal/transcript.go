package journal

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// stored is an entry whose Request and Response have only their heads. Most entries are never read,
// so to copy the bodies and mask the secrets as they come would be wasted.
type stored struct {
	*client.Entry
	requestBody, responseBody []byte
	// size is about how many bytes it keeps alive.
	size int
}

func transcribe(r *exchange.Record) *stored {
	s := &stored{Entry: r.Entry, requestBody: clipped(asUTF8(r.Request, r.Body))}
	if s.Request == "" {
		s.Request = requestHead(r.Request)
	}
	if r.Reply != nil {
		s.Response, s.responseBody = responseHead(r.Reply), clipped(r.Reply.Body)
	}
	const anExplanation = 1024
	s.size = len(s.Request) + len(s.Response) + cap(s.requestBody) + cap(s.responseBody) + len(s.Results)*anExplanation
	return s
}

// shown is the way of every entry out of a journal.
func (s *stored) shown() *client.Entry {
	entry := *s.Entry
	entry.Request = secret.Message(s.Request + string(s.requestBody))
	entry.Response = secret.Message(s.Response + string(s.responseBody))
	entry.Note = secret.Text(s.Note)
	return &entry
}

func asUTF8(r *http.Request, body []byte) []byte {
	if !utf8.Valid(body) {
		if text, err := xacml.DecodeText(body, r.Header.Get("Content-Type")); err == nil {
			return text
		}
	}
	return body
}

func clipped(body []byte) []byte {
	const longest = 64 << 10
	if len(body) <= longest {
		return body
	}
	return fmt.Appendf(nil, "%s\n[and %d more bytes]", body[:longest], len(body)-longest)
}

func requestHead(r *http.Request) string {
	target := r.URL.EscapedPath()
	if r.URL.RawQuery != "" {
		target += "?" + r.URL.RawQuery
	}
	return head(r.Header, r.Method, " ", target, " ", r.Proto, "\r\nHost: ", r.Host, "\r\n")
}

func responseHead(reply *fault.Reply) string {
	return head(reply.Header, "HTTP/1.1 ", strconv.Itoa(reply.Status), " ", http.StatusText(reply.Status), "\r\n")
}

func head(header http.Header, start ...string) string {
	parts := append(make([]string, 0, 64), start...)
	names := make([]string, 0, 16)
	for name := range header {
		names = append(names, name)
	}
	slices.Sort(names)
	for _, name := range names {
		for _, value := range header[name] {
			parts = append(parts, name, ": ", value, "\r\n")
		}
	}
	return strings.Join(append(parts, "\r\n"), "")
}
