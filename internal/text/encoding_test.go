package text

import "testing"

func TestWideEncoding(t *testing.T) {
	for data, want := range map[string]string{
		"a\x00b\x00": "ab", "\x00a\x00b": "ab", "\xff\xfea\x00": "\ufeffa", "\xfe\xff\x00a": "\ufeffa",
		"a\x00\x00\x00": "a", "\x00\x00\x00a": "a", "\xff\xfe\x00\x00a\x00\x00\x00": "\ufeffa", "\x00\x00\xfe\xff\x00\x00\x00a": "\ufeffa",
	} {
		if got, err := WideEncoding([]byte(data)).NewDecoder().String(data); err != nil || got != want {
			t.Errorf("%q: got %q (%v), want %q", data, got, err, want)
		}
	}
	for _, data := range []string{"", "a", "ab", "\ufeffa", "\xe9t\xe9", "\x00\x00\x00\x00"} {
		if WideEncoding([]byte(data)) != nil {
			t.Errorf("%q was taken for UTF-16 or UTF-32", data)
		}
	}
}
