package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
)

// wrk sends the bodies in turn over 32 connections, and returns the requests a second.
func (b *bench) wrk(ctx context.Context, l *load) (float64, error) {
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
	if err := os.WriteFile(b.dir+"/load.lua", []byte(script), 0o600); err != nil {
		return 0, err
	}
	output, err := exec.CommandContext(ctx, "wrk", "-t1", "-c32", fmt.Sprint("-d", b.seconds), "--timeout", "10", "-s", b.dir+"/load.lua", l.to.url).CombinedOutput()
	if err != nil {
		return 0, fmt.Errorf("wrk: %w\n%s", err, output)
	}
	report, rate, found := strings.Cut(string(output), "Requests/sec:")
	if !found || strings.Contains(report, "Non-2xx") || strings.Contains(report, "Socket errors") {
		return 0, fmt.Errorf("%s: some requests failed:\n%s", l.name, output)
	}
	return strconv.ParseFloat(strings.Fields(rate)[0], 64)
}
