package text

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestDecode(t *testing.T) {
	long := strings.Repeat("plain\n", 2000)
	for data, want := range map[string]string{
		"": "", "été": "été", "\ufeffa": "a", "a\x1a": "a",
		"a\x00\xe9\x00": "aé", "\x00a\x00\xe9": "aé", "\xff\xfea\x00\r\x00": "a\n", "\xfe\xff\x00a": "a",
		"\xe9t\xe9 \x80": "été €", long + "caf\xe9": long + "café", long + "café": long + "café",
		"\xff\xfe\x00\x00a\x00\x00\x00": "a", "a\x00\x00\x00": "a", "\x00\x00\xfe\xff\x00\x00\x00a": "a", "\x00\x00\x00a": "a",
		"a\r\nb\rc\n": "a\nb\nc\n",
	} {
		if got, err := Decode([]byte(data)); err != nil || string(got) != want {
			t.Errorf("%.20q: got %.20q (%v), want %.20q", data, got, err, want)
		}
	}
}

func TestDecodeRefusesWhatItWouldGarble(t *testing.T) {
	for data, want := range map[string]string{
		"café\ncaf\xe9\n":    "line 2 is not UTF-8",
		"\ufeffcaf\xe9":      "line 1 is not UTF-8",
		"PK\x03\x04\x00\x00": "not text",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := Decode(data); err == nil && (!utf8.Valid(got) || strings.ContainsAny(string(got), "\r\x00")) {
			t.Errorf("%q gave %q", data, got)
		}
	})
}
