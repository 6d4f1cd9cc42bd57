package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const documentedAddress = "127.0.0.1:8080"

// player is a reader who types in one page.
type player struct {
	t   *testing.T
	dir string
	// variables is a script that restores the shell's variables.
	variables string
	server    *server
	code      func() (string, error)
	// output gives what the latest block has printed. It is nil unless that was a sh block.
	output func() string
	// growing says that the output is a server's, so that a line may be yet to come.
	growing bool
}

// playPage returns what is wrong with a page, each error beginning with its line.
func playPage(t *testing.T, page string, code func() (string, error)) (errs []error) {
	blocks, open := blocksOf(page)
	if open != nil {
		return []error{fmt.Errorf("%d: the block is never closed", open.line)}
	}
	p := &player{t: t, dir: t.TempDir(), variables: writeFile(t, filepath.Join(t.TempDir(), "variables"), ""), code: code}
	if slices.ContainsFunc(blocks, func(b block) bool { return strings.Contains(b.text, "examples") }) {
		if err := os.CopyFS(filepath.Join(p.dir, "examples"), os.DirFS(filepath.Join(repositoryRoot, "examples"))); err != nil {
			t.Fatal(err)
		}
	}
	// A scenario may name a file that the page shows later.
	for _, b := range slices.Backward(blocks) {
		if b.file() != "" {
			writeFile(t, filepath.Join(p.dir, b.file()), b.text)
		}
	}
	for _, b := range blocks {
		if err := p.play(b); err != nil {
			errs = append(errs, fmt.Errorf("%d: %w", b.line, err))
		}
	}
	return errs
}

func (p *player) play(b block) error {
	if slices.Contains(b.marks, "output") {
		return p.expect(b.text)
	}
	p.output, p.growing = nil, false
	if b.file() != "" {
		text := b.text
		if p.server != nil {
			text = p.addresses(false).Replace(text)
		}
		writeFile(p.t, filepath.Join(p.dir, b.file()), text)
	}
	switch {
	case b.language == "yaml" && slices.Contains(b.marks, "part"):
		return p.loadPart(b.text)
	case b.language == "yaml" && regexp.MustCompile(`(?m)^version:`).MatchString(b.text):
		return p.load(filepath.Dir(b.file()), b.text)
	case b.language == "sh" && slices.Contains(b.marks, "fails"):
		return p.runFailing(b.text)
	case b.language == "sh" && !slices.Contains(b.marks, "untested"):
		return p.run(b.text)
	case b.language == "go":
		code, err := p.code()
		if err == nil && !strings.Contains(code, unindented(b.text)) {
			return errors.New("the block is no excerpt of a Go file in the repository")
		}
		return err
	}
	return nil
}

func (p *player) load(folder, text string) error {
	path := writeFile(p.t, filepath.Join(p.dir, folder, ".block.yaml"), text)
	defer os.Remove(path)
	_, err := scenarios.Loader{}.Load(path)
	return err
}

func (p *player) loadPart(text string) error {
	base, _ := scenarios.Builtin("default")
	var whole, part map[string]yaml.Node
	if err := errors.Join(yaml.Unmarshal(base, &whole), yaml.Unmarshal([]byte(text), &part)); err != nil {
		return err
	}
	delete(whole, "script") // it tells of the subscribers and rules that the part may replace
	maps.Copy(whole, part)
	merged, err := yaml.Marshal(whole)
	if err != nil {
		return err
	}
	return p.load(".", string(merged))
}

func (p *player) run(script string) error {
	script = strings.ReplaceAll(script, "go run ./cmd/mvpdsim", "mvpdsim")
	if line, serves := servingLine(script); serves {
		return p.serve(line)
	}
	if p.server == nil {
		if err := p.serve("mvpdsim serve default"); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithTimeout(p.t.Context(), patience)
	defer cancel()
	location, err := url.Parse(p.server.url)
	if err != nil {
		return err
	}
	// This stands for the default address of the commands that call a server.
	defaults := "export MVPDSIM_LISTEN=" + location.Host + "\n"
	cmd := p.shell(ctx, defaults+"set -a\n"+p.addresses(false).Replace(script)+"\nunset MVPDSIM_LISTEN\nexport -p >\"$0\"")
	output := new(transcript)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = output, output, time.Second
	p.output, p.growing = output.String, false
	if err := cmd.Run(); err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		return fmt.Errorf("%w\n%s", err, output)
	}
	return nil
}

// runFailing wants the exit status 1, which is that of a failed check.
func (p *player) runFailing(script string) error {
	err := p.run(script)
	if err == nil {
		return errors.New("the block should fail, and succeeded")
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 1 {
		return nil
	}
	return err
}

// servingLine recognises a block whose only command starts a server.
func servingLine(script string) (string, bool) {
	script = regexp.MustCompile(`(?m)(^|\s)#.*$`).ReplaceAllString(script, "")
	line := strings.TrimSuffix(strings.TrimSpace(strings.ReplaceAll(script, "\\\n", " ")), "&")
	match := regexp.MustCompile(`^(?:\w+=(?:"[^"]*"|'[^']*'|\S*) +)*mvpdsim(?: +([^\s]+)[^\n]*)?$`).FindStringSubmatch(line)
	if match == nil {
		return "", false
	}
	others := append(commandNames(newRootCommand()), "help", "completion", "--help", "-h", "--version", "-v")
	return line, match[1] == "serve" || !slices.Contains(others, match[1])
}

func (p *player) serve(line string) error {
	if p.server != nil {
		p.server.stop(p.t, syscall.SIGTERM)
		p.server = nil
	}
	// Of two --listen flags, the last counts.
	cmd := p.shell(context.Background(), "exec env "+line+" --listen 127.0.0.1:0")
	cmd.Env = append(os.Environ(), "MVPDSIM_KEYS="+sharedKeys(p.t))
	started, err := launch(p.t, cmd)
	if err != nil {
		return err
	}
	p.server, p.growing = started, true
	p.output = func() string { return started.stdout.String() + started.stderr.String() }
	return nil
}

func (p *player) shell(ctx context.Context, script string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "sh", "-ec", ". \"$0\"\n"+script, p.variables)
	cmd.Dir = p.dir
	return cmd
}

// addresses puts the server's address for the documented one, or the reverse.
func (p *player) addresses(reverse bool) *strings.Replacer {
	_, actual, _ := strings.Cut(p.server.url, "://")
	_, port, _ := strings.Cut(actual, ":")
	pairs := []string{documentedAddress, actual, url.QueryEscape(documentedAddress), url.QueryEscape(actual), "localhost:8080", "localhost:" + port}
	if reverse {
		slices.Reverse(pairs)
	}
	return strings.NewReplacer(pairs...)
}

func (p *player) expect(wanted string) error {
	if p.output == nil {
		return errors.New("this output follows no sh block that is run")
	}
	var line, output string
	var missing bool
	eventually(func() bool {
		output = p.addresses(true).Replace(p.output())
		line, missing = missingLine(wanted, output)
		return !missing || !p.growing
	})
	if missing {
		return fmt.Errorf("the output lacks %q, or has it too early:\n%s", line, output)
	}
	return nil
}
