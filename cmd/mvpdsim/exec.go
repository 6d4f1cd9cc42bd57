package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/simulator/check"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// These replace the defaults of serve: a test run needs no fixed port, and has output of its own.
const (
	execListen   = "127.0.0.1:0"
	execLogLevel = "warn"
)

type execution struct {
	cmd      *cobra.Command
	coverage coverageOptions
	audit    auditDocument
	// failure is the command's exit status, if it has failed.
	failure error
}

func newExecCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exec [SCENARIO...] [flags] -- COMMAND [ARG...]",
		Short: "Run your tests against a simulator, and judge their traffic",
		Long: `Serves scenarios on a free port, and runs the command with that URL in MVPDSIM_URL. It then ends
whatever the command has left running, and prints the coverage and the audit of the whole run.
The coverage is an app's if an app has called, unless --for says otherwise.

The exit status is the command's if that failed, and otherwise the verdict's: 0 passed, 1 failed.
With --json the command's output goes to standard error.`,
		Example: `  mvpdsim exec any -- npm test
  mvpdsim exec my.yaml --fail-on should --fail-under 80 --junit audit.xml -- go test ./...`,
	}
	e := &execution{cmd: cmd}
	judgeBy(cmd, check.AuditRules(), e.run).document = e.audit.with
	verdict := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := verdict(cmd, args)
		return errors.Join(e.failure, err)
	}
	e.coverage.addFlags(cmd)
	addServeFlags(cmd)
	cmd.Flags().Lookup(string(keyListen)).DefValue = execListen
	cmd.Flags().Lookup(string(keyLogLevel)).DefValue = execLogLevel
	cmd.Flags().BoolVar(&e.coverage.all, "all", true, "")
	_ = cmd.Flags().MarkHidden("all") // it is there for a line that is copied from coverage
	return cmd
}

func (e *execution) run(ctx context.Context, args []string, options check.Options) (result *check.Report, err error) {
	dash := e.cmd.ArgsLenAtDash()
	if dash < 0 || dash == len(args) {
		return nil, usageErrorf("give the command to run, after --")
	}
	settings := readSettings(e.cmd)
	settings.values.SetDefault(string(keyLogLevel), execLogLevel)
	// An address in a variable or a config file is that of a standing server.
	if !e.cmd.Flags().Changed(string(keyListen)) {
		settings.values.Set(string(keyListen), execListen)
	}
	err = serveWhile(ctx, e.cmd, settings, args[:dash], func(ctx context.Context, served greeting) error {
		ended, err := e.runCommand(ctx, args[dash:], served)
		if err != nil {
			return err
		}
		result, err = e.judge(ctx, served, options)
		if !ended.Success() {
			e.failure = statusOf(ended)
		}
		if !ended.Success() && result != nil {
			result.Unjudged = append(result.Unjudged, fmt.Sprintf("the command failed (%s)", ended))
		}
		return err
	})
	if result == nil && ctx.Err() != nil {
		err = errInterrupted
	}
	return result, err
}

// runCommand returns once the command, and all that it started, has ended.
func (e *execution) runCommand(ctx context.Context, command []string, served greeting) (*os.ProcessState, error) {
	child := exec.CommandContext(ctx, command[0], command[1:]...)
	child.Env = append(os.Environ(), keyURL.variable()+"="+served.url, keyAdminToken.variable()+"="+served.token)
	child.Stdout, child.Stderr = e.cmd.OutOrStdout(), e.cmd.ErrOrStderr()
	if wantsJSON(e.cmd) {
		child.Stdout = child.Stderr
	}
	// The command has a process group of its own, so reading the terminal would stop it.
	if !isTerminal(os.Stdin) {
		child.Stdin = os.Stdin
	}
	surviveClosedOutput()
	ended, err := adapter.StartGroup(child)
	if err != nil {
		return nil, fmt.Errorf("the command cannot be started: %w", err)
	}
	<-ended
	return child.ProcessState, ctx.Err()
}

// surviveClosedOutput keeps SIGPIPE from ending this process before it has ended its child. Ignoring the signal would pass on to the child.
func surviveClosedOutput() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) }

// statusOf gives what a shell would: for a command that a signal ended, 128 and the signal's number.
func statusOf(ended *os.ProcessState) exitStatus {
	if status, ok := ended.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return exitStatus(128 + int(status.Signal()))
	}
	return exitStatus(ended.ExitCode())
}

// judge prints the coverage, so that the audit's report, which it returns, ends the output with the verdict on both.
func (e *execution) judge(ctx context.Context, served greeting, options check.Options) (*check.Report, error) {
	// The listener is this process's own, whatever its certificate says.
	sim := clientAt(served.url, served.token, &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{InsecureSkipVerify: true}})
	found, err := sim.AllFindings(ctx)
	if err != nil {
		return nil, err
	}
	if found.AppCalls > 0 && !e.cmd.Flags().Changed("for") {
		e.coverage.whose.set = client.AppPaths
	}
	coverage, err := e.coverage.fetch(ctx, e.cmd, sim)
	if err == nil && !wantsJSON(e.cmd) {
		err = e.coverage.page(coverage).Print(e.cmd.OutOrStdout())
	}
	if err != nil {
		return nil, err
	}
	e.audit.Coverage = &coverage
	result, err := e.audit.judge(ctx, sim, found, options)
	if tooLow := e.coverage.check(coverage); tooLow != nil && result != nil {
		result.Unjudged = append(result.Unjudged, tooLow.Error())
	}
	return result, err
}
