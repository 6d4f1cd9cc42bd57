package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestConfigFileAsPeopleSaveIt(t *testing.T) {
	t.Parallel()
	texts := map[string]string{
		"sim.yaml": "---\nAdmin_Token: 02134\nseed: 0\ntls:\nkeys: clés\nallowed-hosts:\n  - a.example.com\n  - b.example.com\n",
		"sim.json": "{\n\t\"admin-token\": \"02134\",\n\t\"seed\": 0,\n\t\"keys\": \".\\/clés\",\n\t\"allowed_hosts\": \"a.example.com, b.example.com\"\n}",
		"sim.toml": "admin-token = '02134'\nseed = 0\nkeys = 'clés'\nallowed-hosts = ['a.example.com', 'b.example.com']\n",
	}
	encodings := map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "BOM": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE bare": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16BE bare": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	dir := t.TempDir()
	for name, text := range texts {
		for encodingName, e := range encodings {
			saved, err := e.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
			if err != nil {
				t.Fatal(err)
			}
			cmd := newServeCommand()
			if err := cmd.ParseFlags([]string{"--config", writeFile(t, filepath.Join(dir, name), saved)}); err != nil {
				t.Fatal(err)
			}
			s := readSettings(cmd)
			if err := s.err; err != nil {
				t.Fatalf("%s in %s: %v", name, encodingName, err)
			}
			got := fmt.Sprintf("%s %d %v %s %q", s.adminToken(), *s.seed(), s.secure(), s.text(keyKeys), s.hosts(keyAllowedHosts))
			if want := "02134 0 false " + filepath.Join(dir, "clés") + ` ["a.example.com" "b.example.com"]`; got != want {
				t.Errorf("%s in %s: got %s, want %s", name, encodingName, got, want)
			}
		}
	}
}

func readConfig(t *testing.T, name, text string) error {
	cmd := newServeCommand()
	if err := cmd.ParseFlags([]string{"--config", writeFile(t, filepath.Join(t.TempDir(), name), text)}); err != nil {
		t.Fatal(err)
	}
	s := readSettings(cmd)
	s.adminToken()
	return s.err
}

func TestConfigFileThatSetsNothing(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{"a.yaml": "---\n# seed: 1\n", "b.yaml": "", "a.json": "{}", "a.toml": "# none"} {
		if err := readConfig(t, name, text); err != nil {
			t.Error(err)
		}
	}
}

func TestConfigFileMistakes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, text, want string }{
		{"a.yaml", "listen=:80", "a.yaml:1:1: expected settings"},
		{"a.yaml", "seed: 1\n---\nseed: 2", "a.yaml:3:1: a second YAML document"},
		{"a.yaml", "config: b.yaml", `a.yaml:1:1: unknown setting "config"`},
		{"a.yaml", "tls: {cert: a.pem}", "a.yaml:1:6: setting \"tls\": expected a single value"},
		{"a.yaml", "tls-host: &a [*a]", "a.yaml:1:"},
		{"a.yaml", "seed: 1\nlisten: 'open", "a.yaml:2:"},
		{"a.yaml", "seed:\u00a01\ntls: true", "replace the no-break space"},
		{"a.json", "// mine\n{\"seed\": 1}", "JSON has no comments"},
		{"a.yaml", "admin-token: #secret", "a.yaml:1:13: admin-token: the token is empty"},
		{"a.yaml", "admin-token: !secret", "starts with ! in quotes"},
		{"a.toml", "\nseed = 02134", "a.toml: line 2: "},
		{"a.toml", "sede = 1", `a.toml: unknown setting "sede" (did you mean "seed"?)`},
	} {
		if err := readConfig(t, c.name, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.text, err, c.want)
		}
	}
	if _, err := readSmallText(strings.NewReader(strings.Repeat("#", maxSmallFileBytes+1))); err == nil {
		t.Error("a file past the limit is read")
	}
}
