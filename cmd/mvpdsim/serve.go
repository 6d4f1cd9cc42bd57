package main

import (
	"context"
	"errors"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/simulator"
)

// stopGrace is how long requests in flight get after a signal.
const stopGrace = 2 * time.Second

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve [SCENARIO...]",
		Short: "Serve scenarios over HTTP",
		Long: `Serves scenarios until SIGTERM or Ctrl-C; with none, the built-in "default". Each stands under
/mvpd/{id}, and the first also at the root. Edits of their files are served as they are saved.

Each flag is also a variable (--log-level is MVPDSIM_LOG_LEVEL) and a key of the --config file,
in that order of precedence. MVPDSIM_SCENARIOS and the key "scenarios" stand for the arguments.`,
		Example: `  mvpdsim serve
  mvpdsim serve my.yaml blackout --listen 127.0.0.1:0
  mvpdsim serve providers/ --tls --keys ./keys --log-format json`,
		RunE: serve,
	}
	addServeFlags(cmd)
	return cmd
}

func addServeFlags(cmd *cobra.Command) {
	addSettings(cmd, keyListen, keyPublicURL, keyAllowedHosts, keySeed, keyKeys, keyTLS, keyTLSHost, keyTLSCert, keyTLSKey, keyTLSClientCA,
		keyAdminToken, keyOpenControl, keyJournalSize, keyLogLevel, keyLogFormat)
}

func serve(cmd *cobra.Command, sources []string) error {
	// Whoever started us may close our output once it has read the URL.
	signal.Ignore(syscall.SIGPIPE)
	signalled, restoreSignals := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer restoreSignals()
	settings := readSettings(cmd)
	return serveWhile(signalled, cmd, settings, sources, func(ctx context.Context, served greeting) error {
		served.write(cmd.OutOrStdout(), settings.logsJSON())
		<-ctx.Done()
		restoreSignals() // so that a second one ends the process at once
		return nil
	})
}

// serveWhile serves until work returns. The context of work also ends if the server fails. If ctx ends
// while the scenarios load, work is not called.
func serveWhile(ctx context.Context, cmd *cobra.Command, settings *settings, sources []string, work func(context.Context, greeting) error) error {
	if len(sources) == 0 {
		sources = settings.sources()
	}
	config := simulator.Config{
		Sources: sources, Stdin: cmd.InOrStdin(), Watch: true, Seed: settings.seed(),
		PublicURL: settings.baseURL(keyPublicURL), AllowedHosts: settings.hosts(keyAllowedHosts),
		AdminToken: settings.adminToken(), OpenControl: settings.isOn(keyOpenControl),
		KeysDir: settings.text(keyKeys), JournalSize: settings.journalSize(),
		Logger: settings.logger(cmd.ErrOrStderr()),
	}
	socket := settings.socket()
	if socket.secure {
		config.ClientCAs = settings.certificates(keyTLSClientCA)
	}
	if settings.err != nil {
		return settings.err
	}
	// A large scenario takes a while to load, and standard input may stay open.
	var sim *simulator.Simulator
	var err error
	if await(ctx, func() { sim, err = simulator.New(config) }) != nil {
		return nil // a signal is a clean end
	}
	if err != nil {
		return err
	}
	server := sim.Server()
	defer stop(sim, server)
	listener, base, err := socket.open(sim)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	failed := make(chan error, 1)
	go func() {
		failed <- server.Serve(listener)
		cancel()
	}()
	err = work(ctx, greeting{url: base, listening: listener.Addr(), config: config, token: sim.AdminToken(), scenarios: sim.Scenarios()})
	select {
	case failure := <-failed:
		return errors.Join(failure, err)
	default:
		return err
	}
}

// stop waits for requests in flight, up to stopGrace. Any that take longer end with the process.
func stop(sim *simulator.Simulator, server *http.Server) {
	ctx, cancel := context.WithTimeout(context.Background(), stopGrace)
	defer cancel()
	_ = await(ctx, func() {
		sim.Close()
		_ = server.Shutdown(ctx) // nothing is left to do about a failure
	})
}

// await waits for work that cannot itself be interrupted. If ctx ends first, it returns that error and leaves the work running.
func await(ctx context.Context, work func()) error {
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
