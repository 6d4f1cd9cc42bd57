package journal

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

const longestTranscribed = 64 << 10

func transcribeRequest(r *http.Request, body []byte) string {
	target := r.URL.EscapedPath()
	if r.URL.RawQuery != "" {
		target += "?" + r.URL.RawQuery
	}
	if !utf8.Valid(body) {
		if text, err := xacml.DecodeText(body, r.Header.Get("Content-Type")); err == nil {
			body = text
		}
	}
	return transcribe(r.Header, body, r.Method, " ", target, " ", r.Proto, "\r\nHost: ", r.Host, "\r\n")
}

func transcribeResponse(reply *fault.Reply) string {
	return transcribe(reply.Header, reply.Body, "HTTP/1.1 ", strconv.Itoa(reply.Status), " ", http.StatusText(reply.Status), "\r\n")
}

func transcribe(header http.Header, body []byte, start ...string) string {
	parts := append(make([]string, 0, 32), start...)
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
	head, cut := strings.Join(parts, ""), ""
	if len(body) > longestTranscribed {
		body, cut = body[:longestTranscribed], "\n[and "+strconv.Itoa(len(body)-longestTranscribed)+" more bytes]"
	}
	return head + "\r\n" + string(body) + cut
}
