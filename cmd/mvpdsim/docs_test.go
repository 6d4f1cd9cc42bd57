package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
)

// With the tag ci, TestDocs plays the pages of docs/ too. They start some hundreds of programs.
func TestDocsInTheREADME(t *testing.T) {
	t.Parallel()
	playPages(t, filepath.Join(repositoryRoot, "README.md"))
}

// playPages plays each page, top to bottom, in a folder that has a copy of examples/:
//
//   - A block marked file=NAME is saved under that name.
//   - A yaml block with a "version:" line must load as a scenario. So must one marked "part", laid over the built-in default.
//   - A sh block is run by sh -e, unless it is marked "untested". Variables carry over to the next block.
//   - A sh block marked "fails" must exit 1.
//   - A "mvpdsim serve" line alone in its block starts the server of the following blocks. 127.0.0.1:8080 stands for its address.
//   - A "text output" block lists lines that the block before it must print, in order; … matches anything.
//   - A go block must be an excerpt of a Go file in the repository.
func playPages(t *testing.T, paths ...string) {
	code := sync.OnceValues(repositoryCode)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			page := readFile(t, path)
			skipWithoutTools(t, page)
			// Readers copy these pages' calls into their own clients, so the audit must find nothing in them.
			if slices.Contains([]string{"README.md", "broker.md", "guide-app.md", "guide-broker.md", "mvpd.md"}, filepath.Base(path)) {
				page += "```sh\nmvpdsim audit --all --fail-on should\n```\n"
			}
			for _, err := range playPage(t, page, code) {
				t.Errorf("%s:%v", filepath.Base(path), err)
			}
		})
	}
}

func TestDocsListEveryCommand(t *testing.T) {
	t.Parallel()
	page := readFile(t, filepath.Join(repositoryRoot, "docs", "running.md"))
	for _, name := range commandNames(newRootCommand()) {
		if !regexp.MustCompile("(?m)^\\| \\[?`" + name + "[ `]").MatchString(page) {
			t.Errorf("the table of docs/running.md lacks %s", name)
		}
	}
}

// skipWithoutTools skips a page whose commands need a program that is not installed.
func skipWithoutTools(t *testing.T, page string) {
	t.Helper()
	blocks, _ := blocksOf(page) // playPage reports a block that stays open
	for _, b := range blocks {
		if b.language != "sh" && b.file() == "" {
			continue
		}
		for _, tool := range regexp.MustCompile(`\b(curl|jq|openssl|python3) `).FindAllStringSubmatch(b.text, -1) {
			if _, err := exec.LookPath(tool[1]); err != nil {
				t.Skipf("the page's commands need %s", tool[1])
			}
		}
	}
}

func TestDocsThatAreWrongFail(t *testing.T) {
	t.Parallel()
	code := func() (string, error) { return unindented("func f() {\n\treturn\n}"), nil }
	for _, c := range []struct{ page, want string }{
		{"~~~sh\nfalse\necho on\n~~~", "1: exit status 1"},
		{"~~~sh fails\ntrue\n~~~", "should fail"},
		{"~~~sh fails\nexit 2\n~~~", "exit status 2"},
		{"~~~sh fails\necho a; false\n~~~\n~~~text output\na\n~~~", ""},
		{"~~~sh\necho a; echo b\n~~~\n~~~text output\nb\na\n~~~", `4: the output lacks "a"`},
		{"~~~sh\necho abc\n~~~\n~~~text output\na…d\n~~~", "the output lacks"},
		{"~~~text output\na\n~~~", "follows no sh block"},
		{"~~~sh\nmvpdsim serve nope.yaml\n~~~", "did not start"},
		{"~~~yaml\nversion: 1\n~~~", "mvpd"},
		{"~~~yaml part\npermit: {tll: 1h}\n~~~", "tll"},
		{"~~~go\nfunc g() {\n~~~", "no excerpt"},
		{"~~~sh\necho", "never closed"},
		{"~~~sh\nmvpdsim serve minimal # note\n~~~\n~~~sh\nU=http://127.0.0.1:8080\n~~~\n  ~~~sh\n  curl -s $U/_sim/mvpds\n  ~~~\n" +
			"~~~text output\nMiniCable\n~~~\n~~~go\n  return\n}\n~~~\n~~~sh untested\nfalse\n~~~", ""},
	} {
		errs := playPage(t, strings.ReplaceAll(c.page, "~~~", "```"), code)
		if c.want == "" && errs != nil || c.want != "" && (errs == nil || !strings.Contains(errs[0].Error(), c.want)) {
			t.Errorf("%q: got %v, want %q", c.page, errs, c.want)
		}
	}
}

// block is a fenced block of a page.
type block struct {
	line     int
	language string
	marks    []string
	text     string
}

func (b block) file() string {
	for _, mark := range b.marks {
		if name, ok := strings.CutPrefix(mark, "file="); ok {
			return name
		}
	}
	return ""
}

// blocksOf also returns a block that is still open at the end of the page.
func blocksOf(page string) (blocks []block, open *block) {
	fence := regexp.MustCompile("^( *)(```+) *([^`]*)$")
	var indent, ticks string
	for i, line := range strings.Split(strings.ReplaceAll(page, "\r\n", "\n"), "\n") {
		switch match := fence.FindStringSubmatch(line); {
		case open == nil && match != nil:
			indent, ticks, open = match[1], match[2], &block{line: i + 1}
			if words := strings.Fields(match[3]); len(words) > 0 {
				open.language, open.marks = words[0], words[1:]
			}
		case open != nil && match != nil && len(match[2]) >= len(ticks) && match[3] == "":
			blocks, open = append(blocks, *open), nil
		case open != nil:
			open.text += strings.TrimPrefix(line, indent) + "\n"
		}
	}
	return blocks, open
}

// missingLine returns the first of the wanted lines that the output does not have after the one before it.
func missingLine(wanted, output string) (string, bool) {
	for line := range strings.Lines(wanted) {
		line = strings.TrimSpace(line)
		pattern := regexp.MustCompile(strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*?"))
		at := pattern.FindStringIndex(output)
		if at == nil {
			return line, true
		}
		output = output[at[1]:]
	}
	return "", false
}

// repositoryCode returns all Go files, unindented.
func repositoryCode() (string, error) {
	var all strings.Builder
	repository := os.DirFS(repositoryRoot)
	err := fs.WalkDir(repository, ".", func(path string, entry fs.DirEntry, err error) error {
		if path == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		text, err := fs.ReadFile(repository, path)
		all.WriteString(unindented(string(text)))
		return err
	})
	return all.String(), err
}

func unindented(code string) string {
	var lines strings.Builder
	for line := range strings.Lines(strings.TrimSpace(code)) {
		lines.WriteString("\n" + strings.TrimSpace(line))
	}
	return lines.String() + "\n"
}
