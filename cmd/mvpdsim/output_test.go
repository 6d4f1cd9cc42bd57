package main

import (
	"bufio"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const steering = "é\x1b[2J\r\x7f\u009b\u202e\u2028"

func TestCSVOnATerminalIsEscaped(t *testing.T) {
	t.Parallel()
	var written strings.Builder
	out := bufio.NewWriter(&written)
	if err := listCSVOnTerminal(out, slices.Values([]subscribers.Subscriber{{ID: "ann", Name: steering}})); err != nil {
		t.Fatal(err)
	}
	out.Flush()
	if !strings.Contains(written.String(), `é\x1b[2J\r\x7f\u009b\u202e\u2028`) {
		t.Errorf("got %q", &written)
	}
}

func TestJSONIsEscapedAndUnchanged(t *testing.T) {
	t.Parallel()
	var written strings.Builder
	var back string
	if err := writeJSON(&written, steering); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(written.String()), &back); err != nil || back != steering || strings.ContainsFunc(strings.TrimSpace(written.String()), text.Steers) {
		t.Errorf("%q reads back as %q: %v", &written, back, err)
	}
}
