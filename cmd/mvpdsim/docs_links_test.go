package main

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestDocsLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	for _, problem := range linkProblems(t, os.DirFS(repositoryRoot)) {
		t.Error(problem)
	}
}

func TestDocsLinksThatAreWrongFail(t *testing.T) {
	t.Parallel()
	const page = "# The `login` section, again\n## Twice\n## Twice\n```sh\n# comment\n[a](fenced.md)\n```\n[up](../README.md#top)"
	for readme, want := range map[string]string{
		"[a](docs/a.md#the-login-section-again) [b](docs/a.md#twice-1) [c](#top) [d](https://example.com/x) `[e](code.md)`": "",
		"[a](docs/a.md) ![b](docs/b.png)": "README.md:2: there is no docs/b.png",
		"[a](docs/a.md#comment)":          "README.md:2: docs/a.md has no heading #comment",
		"[a](docs/a.md#twice-2)":          "README.md:2: docs/a.md has no heading #twice-2",
		"[a](docs/a.md) [b](#bottom)":     "README.md:2: README.md has no heading #bottom",
		"no link":                         "README.md does not link to docs/a.md",
	} {
		files := fstest.MapFS{"README.md": {Data: []byte("# Top\n" + readme)}, "docs/a.md": {Data: []byte(page)}}
		if got := strings.Join(linkProblems(t, files), "\n"); got != want {
			t.Errorf("%q: got %q, want %q", readme, got, want)
		}
	}
}

// linkProblems lists the relative links that lead to no file or no heading, and the pages that the README leaves out.
func linkProblems(t *testing.T, repository fs.FS) (problems []string) {
	t.Helper()
	names, _ := fs.Glob(repository, "docs/*.md") // the pattern is valid
	pages := map[string][]string{}
	for _, name := range append(names, "README.md") {
		text, err := fs.ReadFile(repository, name)
		if err != nil {
			t.Fatal(err)
		}
		pages[name] = proseOf(string(text))
	}
	code, link := regexp.MustCompile("`[^`]*`"), regexp.MustCompile(`\]\(([^)#]*)#?([^)]*)\)`)
	for _, name := range slices.Sorted(maps.Keys(pages)) {
		for i, line := range pages[name] {
			for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(line, ""), -1) {
				target, anchor := name, match[2]
				if strings.Contains(match[1], "://") {
					continue
				} else if match[1] != "" {
					target = path.Join(path.Dir(name), match[1])
				}
				if _, err := fs.Stat(repository, target); err != nil {
					problems = append(problems, fmt.Sprintf("%s:%d: there is no %s", name, i+1, target))
				} else if anchor != "" && !slices.Contains(anchorsOf(pages[target]), anchor) {
					problems = append(problems, fmt.Sprintf("%s:%d: %s has no heading #%s", name, i+1, target, anchor))
				}
				if name == "README.md" {
					names = slices.DeleteFunc(names, func(page string) bool { return page == target })
				}
			}
		}
	}
	for _, name := range names {
		problems = append(problems, "README.md does not link to "+name)
	}
	return problems
}

// proseOf returns a page's lines, with those inside fenced blocks emptied.
func proseOf(page string) []string {
	lines := strings.Split(strings.ReplaceAll(page, "\r\n", "\n"), "\n")
	blocks, _ := blocksOf(page) // TestDocs reports a block that stays open
	for _, b := range blocks {
		clear(lines[b.line : b.line+strings.Count(b.text, "\n")])
	}
	return lines
}

// anchorsOf names the headings as GitHub does.
func anchorsOf(prose []string) (anchors []string) {
	heading, punctuation := regexp.MustCompile(`^#+ +(.*)`), regexp.MustCompile(`[^\pL\pN _-]`)
	seen := map[string]int{}
	for _, line := range prose {
		match := heading.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		anchor := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-")
		seen[anchor]++
		if seen[anchor] > 1 {
			anchor = fmt.Sprintf("%s-%d", anchor, seen[anchor]-1)
		}
		anchors = append(anchors, anchor)
	}
	return anchors
}
