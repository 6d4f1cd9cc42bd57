package text

import "testing"

func TestClip(t *testing.T) {
	for text, want := range map[string]string{"abc": "abc", "abcd": "abc…", "abé": "ab…"} {
		if got := Clip(text, 3); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{"é a": "é a", "\x1b[2J\n": `\x1b[2J\n`, "a\u202eb": `a\u202eb`, "a\xff": "a\uFFFD"} {
		if got := Printable(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
