package pdp_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

type discarded http.Header

func (d discarded) Header() http.Header       { return http.Header(d) }
func (discarded) Write(p []byte) (int, error) { return len(p), nil }
func (discarded) WriteHeader(int)             {}

// BenchmarkBare is all that the simulator adds to net/http for one decision. It is the one to profile.
func BenchmarkBare(b *testing.B) {
	sim, err := simulator.New(simulator.Config{})
	if err != nil {
		b.Fatal(err)
	}
	defer sim.Close()
	bodies := make([]string, 100)
	for i := range bodies {
		q := question(subscribers.ID(fmt.Sprint("sub-", i+1)), "KidsZone")
		q.IP = netip.MustParseAddr("192.0.2.4")
		bodies[i] = bare(q)
	}
	body, w := &strings.Reader{}, discarded{}
	request, closer := httptest.NewRequest(http.MethodPost, "/xacml", nil), io.NopCloser(body)
	request.Header.Set("Content-Type", "text/xml")
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		body.Reset(bodies[i%len(bodies)])
		request.Body, request.ContentLength = closer, body.Size()
		clear(w)
		sim.ServeHTTP(w, request)
	}
}
