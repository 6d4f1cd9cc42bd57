//go:build ci

package scenarios_test

import (
	"fmt"
	"strings"
	"testing"
)

// longLists returns rows whose lists differ, so that none is shared.
func longLists(rows int) string {
	var text strings.Builder
	for i := range rows {
		fmt.Fprintf(&text, "s%d,%s\n", i, strings.Repeat("c;", 40_000+i))
	}
	return text.String()
}

func TestTheMemoryLimitHoldsForEveryShapeOfFile(t *testing.T) {
	const withCSV = "subscriber_files: big.csv\n"
	for name, c := range map[string]struct{ scenario, csv, blamed string }{
		"YAML":             {header + "subscribers:\n" + numbered(60_000, "- id: s%d\n"), "", "a.yaml"},
		"JSON":             {`{"version": 1, "mvpd": {"id": "A"}, "channels": {` + numbered(60_000, `"c%d": {},`) + `"last": {}}}`, "", "a.yaml"},
		"many rows":        {header + withCSV, "id\n" + numbered(400_000, "s%d\n"), "big.csv"},
		"a few long lists": {header + withCSV + "channels: {c: {}}\n", "id,channels\n" + longLists(40), "big.csv"},
		"a growing text":   {header + withCSV, "id,name\n" + numbered(5000, "s%d,"+strings.Repeat("\x80", 1000)+"\n"), "big.csv"},
	} {
		t.Run(name, func(t *testing.T) { checkMemoryLimit(t, c.scenario, c.csv, c.blamed) })
	}
}
