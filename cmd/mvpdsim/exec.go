package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/check"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// These replace the defaults of serve: a test run needs no fixed port, and has output of its own.
const (
	execListen   = "127.0.0.1:0"
	execLogLevel = "warn"
)

type execOptions struct {
	report   *reportFlags
	coverage coverageOptions
}

func newExecCommand() *cobra.Command {
	var options execOptions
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
		RunE: options.run,
	}
	options.report = addReportFlags(cmd, check.AuditRules())
	options.coverage.addFlags(cmd)
	addServeFlags(cmd)
	cmd.Flags().Lookup(string(keyListen)).DefValue = execListen
	cmd.Flags().Lookup(string(keyLogLevel)).DefValue = execLogLevel
	cmd.Flags().BoolVar(&options.coverage.all, "all", true, "")
	_ = cmd.Flags().MarkHidden("all") // it is there for a line that is copied from coverage
	return cmd
}

func (o *execOptions) run(cmd *cobra.Command, args []string) error {
	var failure error
	verdict := o.report.run(cmd, func(ctx context.Context, options check.Options) (result *check.Report, err error) {
		dash := cmd.ArgsLenAtDash()
		if dash < 0 || dash == len(args) {
			return nil, usageErrorf("give the command to run, after --")
		}
		if err := o.coverage.validate(); err != nil {
			return nil, err
		}
		err = serveWhile(ctx, cmd, execSettings(cmd), args[:dash], func(ctx context.Context, served greeting) (err error) {
			ended, err := o.runCommand(ctx, cmd, args[dash:], served)
			if err != nil {
				return err
			}
			result, err = o.judge(ctx, cmd, served, options)
			if !ended.Success() {
				failure = statusOf(ended)
			}
			if !ended.Success() && result != nil {
				result.Unjudged = append(result.Unjudged, fmt.Sprintf("the command failed (%s)", ended))
			}
			return err
		})
		if result == nil && ctx.Err() != nil {
			err = errors.New("interrupted before the end")
		}
		return result, err
	})
	return errors.Join(failure, verdict)
}

// execSettings takes an address from the flag alone. One in a variable or a config file is that of a standing server.
func execSettings(cmd *cobra.Command) *settings {
	s := readSettings(cmd)
	s.values.SetDefault(string(keyLogLevel), execLogLevel)
	if !cmd.Flags().Changed(string(keyListen)) {
		s.values.Set(string(keyListen), execListen)
	}
	return s
}

// runCommand returns once the command, and all that it started, has ended.
func (o *execOptions) runCommand(ctx context.Context, cmd *cobra.Command, command []string, served greeting) (*os.ProcessState, error) {
	child := exec.Command(command[0], command[1:]...)
	child.Env = append(os.Environ(), keyURL.variable()+"="+served.url)
	if served.token != "" {
		child.Env = append(child.Env, keyAdminToken.variable()+"="+served.token)
	}
	child.Stdout, child.Stderr = cmd.OutOrStdout(), cmd.ErrOrStderr()
	if o.report.json {
		child.Stdout = child.Stderr
	}
	// The command has a process group of its own, so reading the terminal would stop it.
	if input, err := os.Stdin.Stat(); err == nil && input.Mode()&os.ModeCharDevice == 0 {
		child.Stdin = os.Stdin
	}
	// A closed output must not end this process before it has ended the command. Ignoring the signal would pass on to the command.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	group, err := adapter.StartGroup(child)
	if err != nil {
		return nil, fmt.Errorf("the command cannot be started: %w", err)
	}
	select {
	case <-group.Exited:
	case <-ctx.Done():
	}
	group.End()
	return child.ProcessState, ctx.Err()
}

// statusOf gives what a shell would: for a command that a signal ended, 128 and the signal's number.
func statusOf(ended *os.ProcessState) exitStatus {
	if status, ok := ended.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return exitStatus(128 + int(status.Signal()))
	}
	return exitStatus(ended.ExitCode())
}

// judge prints the coverage, so that the audit's report, which it returns, ends the output with the verdict on both.
func (o *execOptions) judge(ctx context.Context, cmd *cobra.Command, served greeting, options check.Options) (*check.Report, error) {
	// The listener is this process's own, whatever its certificate says.
	transport := &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}
	sim := client.New(served.url, client.WithAdminToken(served.token), client.WithHTTPClient(&http.Client{Transport: transport}))
	found, err := sim.AllFindings(ctx)
	if err != nil {
		return nil, err
	}
	if found.AppCalls > 0 && !cmd.Flags().Changed("for") {
		_ = cmd.Flags().Set("for", "app") // the flag takes any text
	}
	coverage, err := o.coverage.fetch(ctx, cmd, sim)
	if err == nil && !o.report.json {
		err = o.coverage.write(cmd.OutOrStdout(), coverage)
	}
	if err != nil {
		return nil, err
	}
	o.report.printJSON = func(w io.Writer, document report.Document) error {
		return writeJSON(w, struct {
			auditDocument
			Coverage client.Coverage `json:"coverage"`
		}{newAuditDocument(found, document), coverage})
	}
	options.Progress = nil // the report follows at once
	result, err := check.RunAudit(ctx, sim, found, options)
	if tooLow := o.coverage.check(coverage); tooLow != nil && result != nil {
		result.Unjudged = append(result.Unjudged, tooLow.Error())
	}
	return result, err
}
