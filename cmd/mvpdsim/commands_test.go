package main

import (
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestCommands runs testdata/script. Beside testscript's own commands, a script has:
//
//	status N PROGRAM ARG...   runs the program, which must exit with status N
//	serve ARG...              starts "mvpdsim ARG...", sets $URL and $PORT, and leaves the start-up message in stdout
//	halt                      stops that server, and leaves its log in stderr
//
// $KEYS is a folder for --keys that already has a signing key.
func TestCommands(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Values[scriptServer{}] = &scriptServer{t: t}
			env.Setenv("MVPDSIM_LISTEN", "127.0.0.1:0")
			env.Setenv("KEYS", sharedKeys(t))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": runWithStatus, "serve": serveInScript, "halt": haltInScript},
	})
}

func runWithStatus(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

type scriptServer struct {
	t       *testing.T
	running *server
}

func serveInScript(ts *testscript.TestScript, _ bool, args []string) {
	current := ts.Value(scriptServer{}).(*scriptServer)
	cmd := exec.Command("mvpdsim", args...)
	cmd.Dir, cmd.Env = ts.MkAbs("."), []string{}
	for key := range declaredSettings {
		if value := ts.Getenv(key.variable()); value != "" {
			cmd.Env = append(cmd.Env, key.variable()+"="+value)
		}
	}
	started, err := launch(current.t, cmd)
	ts.Check(err)
	current.running = started
	ts.Defer(started.kill)
	ts.Setenv("URL", started.url)
	ts.Setenv("PORT", started.url[strings.LastIndex(started.url, ":")+1:])
	fmt.Fprint(ts.Stdout(), &started.stdout)
}

func haltInScript(ts *testscript.TestScript, _ bool, _ []string) {
	running := ts.Value(scriptServer{}).(*scriptServer).running
	ts.Check(running.signal(syscall.SIGTERM))
	fmt.Fprint(ts.Stderr(), &running.stderr)
}
