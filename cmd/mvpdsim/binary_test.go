package main

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const (
	repositoryRoot = "../.."
	linkedVersion  = "v9.8.7-test"
	// patience is how long a test waits for what must happen. It is for a loaded machine, and is no target.
	patience = 90 * time.Second
)

// TestMain builds the binary once, and puts it first on PATH.
func TestMain(m *testing.M) {
	// The tests mostly wait for other processes, so more can run at once than there are processors. -parallel still overrides it.
	if err := errors.Join(flag.Set("test.parallel", "8"), withBinary(m)); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func withBinary(m *testing.M) error {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "MVPDSIM_") && name != "MVPDSIM_SPECS" {
			os.Unsetenv(name)
		}
	}
	dir, err := os.MkdirTemp("", "mvpdsim-bin")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags", "-s -w -X main.version="+linkedVersion, "-o", dir, ".")
	// Under the race detector the binary has it too, unless cgo is off for the programs that tests build.
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) && os.Getenv("CGO_ENABLED") != "0" {
		build.Args = slices.Insert(build.Args, 2, "-race")
	}
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building mvpdsim: %w\n%s", err, output)
	}
	if err := os.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH")); err != nil {
		return err
	}
	// A race must show also in a server that is killed, or a command whose failure is expected.
	races := filepath.Join(dir, "race")
	if err := os.Setenv("GORACE", "atexit_sleep_ms=0 log_path="+races); err != nil {
		return err
	}
	m.Run()
	if found, _ := filepath.Glob(races + ".*"); len(found) > 0 {
		report, err := os.ReadFile(found[0])
		return errors.Join(fmt.Errorf("%d processes had a data race, such as:\n%s", len(found), report), err)
	}
	return nil
}

// transcript collects what a process writes.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (c *transcript) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.text.Write(p)
}

func (c *transcript) String() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.text.String()
}

// server is a running binary.
type server struct {
	url            string
	cmd            *exec.Cmd
	stdout, stderr transcript
	exited         chan struct{}
}

// startServer runs "mvpdsim serve" on a free port.
func startServer(t testing.TB, args ...string) *server {
	t.Helper()
	return mustLaunch(t, exec.Command("mvpdsim", slices.Concat([]string{"serve", "--listen", "127.0.0.1:0"}, args)...))
}

func mustLaunch(t testing.TB, cmd *exec.Cmd) *server {
	t.Helper()
	s, err := launch(t, cmd)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// launch starts a command that serves, and waits for its start-up message. It ends with the test.
func launch(t testing.TB, cmd *exec.Cmd) (*server, error) {
	s := &server{cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &s.stdout, cmp.Or[io.Writer](cmd.Stderr, &s.stderr), time.Second
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		defer close(s.exited)
		_ = cmd.Wait() // its result stays in cmd.ProcessState
	}()
	t.Cleanup(s.kill)
	firstURL := regexp.MustCompile(`(https?://[^\s"]+)[\s"]`)
	eventually(func() bool {
		if match := firstURL.FindStringSubmatch(s.stdout.String()); match != nil {
			s.url = match[1]
		}
		return s.url != "" || s.ended()
	})
	if s.url == "" {
		return nil, errors.New("the server did not start:\n" + s.stdout.String() + s.stderr.String())
	}
	return s, nil
}

func (s *server) ended() bool {
	select {
	case <-s.exited:
		return true
	default:
		return false
	}
}

func (s *server) kill() {
	_ = s.cmd.Process.Kill() // it may have ended already
	<-s.exited
}

// signal requires a clean exit.
func (s *server) signal(signal syscall.Signal) error {
	if err := s.cmd.Process.Signal(signal); err != nil {
		return err
	}
	if !eventually(s.ended) {
		return fmt.Errorf("still running after %v", signal)
	}
	if !s.cmd.ProcessState.Success() {
		return fmt.Errorf("%v after %v\n%s", s.cmd.ProcessState, signal, &s.stderr)
	}
	return nil
}

func (s *server) stop(t testing.TB, signal syscall.Signal) {
	t.Helper()
	if err := s.signal(signal); err != nil {
		t.Fatal(err)
	}
}

func eventually(holds func() bool) bool {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if holds() {
			return true
		}
	}
	return false
}

// answer is an HTTP response, read to its end.
type answer struct {
	status       int
	reason, body string
}

// request sends a GET, or with a body a POST.
func request(t testing.TB, via *http.Client, url, body string) answer {
	t.Helper()
	var response *http.Response
	var err error
	if body == "" {
		response, err = via.Get(url)
	} else {
		response, err = via.Post(url, "text/xml", strings.NewReader(body))
	}
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return answer{status: response.StatusCode, reason: response.Header.Get("Mvpdsim-Reason"), body: string(text)}
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func writeFile(t testing.TB, path, text string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}
