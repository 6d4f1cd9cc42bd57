package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestCommands runs testdata/script. Beside testscript's own commands, a script has:
//
//	mvpdsim ARG...            runs the command in this process, since starting the binary takes longer than most commands do
//	status N mvpdsim ARG...   does the same, and the command must exit with status N
//	status N exec PROGRAM...  runs a program, as is needed to serve, to start a child or to read standard input
//	serve ARG...              starts "mvpdsim ARG...", sets $URL and $PORT, and leaves the start-up message in stdout
//	halt                      stops that server, and leaves its log in stderr
//
// $KEYS is a folder for --keys that already has a signing key.
func TestCommands(t *testing.T) {
	// It is not parallel with other tests, since runHere changes the process's folder and variables.
	dir, err := filepath.Abs("testdata/script")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			env.Values[scriptServer{}] = &scriptServer{t: t}
			env.Setenv("MVPDSIM_LISTEN", "127.0.0.1:0")
			env.Setenv("KEYS", sharedKeys(t))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"mvpdsim": runToSuccess, "status": runWithStatus, "serve": serveInScript, "halt": haltInScript,
		},
	})
}

func runToSuccess(ts *testscript.TestScript, negated bool, args []string) {
	runWithStatus(ts, negated, append([]string{"0", "mvpdsim"}, args...))
}

func runWithStatus(ts *testscript.TestScript, negated bool, args []string) {
	status := 0
	if negated {
		ts.Fatalf("give the status in place of !")
	} else if args[1] == "mvpdsim" {
		status = runHere(ts, args[2:])
	} else if err := ts.Exec(args[2], args[3:]...); err != nil {
		exit, ok := errors.AsType[*exec.ExitError](err)
		if !ok {
			ts.Fatalf("%v", err)
		}
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// thisProcess guards the working folder and the variables.
var thisProcess sync.Mutex

func runHere(ts *testscript.TestScript, args []string) (status int) {
	thisProcess.Lock()
	defer thisProcess.Unlock()
	before, err := os.Getwd()
	ts.Check(errors.Join(err, os.Chdir(ts.MkAbs("."))))
	defer func() { ts.Check(os.Chdir(before)) }()
	for key := range declaredSettings {
		if value := ts.Getenv(key.variable()); value != "" {
			ts.Check(os.Setenv(key.variable(), value))
			defer os.Unsetenv(key.variable())
		}
	}
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(strings.NewReader(""))
	root.SetOut(ts.Stdout())
	root.SetErr(ts.Stderr())
	return execute(root)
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
