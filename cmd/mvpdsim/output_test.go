package main

import (
	"bufio"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

const steering = "é\x1b[2J\r\x7f\u009b\u202e\u2028"

func TestCSVOnATerminalIsEscaped(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	out := bufio.NewWriter(&text)
	if err := listCSVOnTerminal(out, slices.Values([]subscribers.Subscriber{{ID: "ann", Name: steering}})); err != nil {
		t.Fatal(err)
	}
	out.Flush()
	if !strings.Contains(text.String(), `é\x1b[2J\r\x7f\u009b\u202e\u2028`) {
		t.Errorf("got %q", &text)
	}
}

func TestJSONIsEscapedAndUnchanged(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	var back string
	if err := writeJSON(&text, steering); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(text.String()), &back); err != nil || back != steering || strings.ContainsFunc(strings.TrimSpace(text.String()), steers) {
		t.Errorf("%q reads back as %q: %v", &text, back, err)
	}
}
