package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// load is the POST requests that wrk sends.
type load struct {
	path   string
	header map[string]string
	bodies []string
}

func xacmlLoad(bodies []string) load {
	return load{"/xacml", map[string]string{"Content-Type": "text/xml"}, bodies}
}

// wrk sends the bodies in turn over 32 connections, and returns the requests a second, and whether any failed.
func (b *bench) wrk(s *server, l load, length time.Duration) (rate float64, failures bool, err error) {
	script := fmt.Sprintf("wrk.path = %q\n", l.path)
	for name, value := range l.header {
		script += fmt.Sprintf("wrk.headers[%q] = %q\n", name, value)
	}
	script += "local bodies = {[==[" + strings.Join(l.bodies, "]==], [==[") + `]==]}
local requests, n = {}, 0
function init()
  for i, body in ipairs(bodies) do requests[i] = wrk.format("POST", nil, nil, body) end
end
function request()
  n = n % #requests + 1
  return requests[n]
end
`
	if err := os.WriteFile(b.path("load.lua"), []byte(script), 0o600); err != nil {
		return 0, false, err
	}
	seconds := strconv.Itoa(max(1, int(length.Seconds())))
	output, err := exec.CommandContext(b.ctx, "wrk", "-t1", "-c32", "-d"+seconds, "--timeout", "10", "-s", b.path("load.lua"), s.url()).CombinedOutput()
	report := string(output)
	if _, after, found := strings.Cut(report, "Requests/sec:"); err == nil && found {
		rate, err = strconv.ParseFloat(strings.Fields(after)[0], 64)
	}
	if err != nil || rate == 0 {
		return 0, false, fmt.Errorf("wrk measured nothing: %w\n%s", err, report)
	}
	return rate, strings.Contains(report, "Non-2xx") || strings.Contains(report, "Socket errors"), nil
}

// rate is wrk for a server that must answer every request.
func (b *bench) rate(s *server, l load) (float64, error) {
	rate, failures, err := b.wrk(s, l, b.length)
	if failures {
		return 0, fmt.Errorf("some requests to %s failed", s.command)
	}
	return rate, err
}
