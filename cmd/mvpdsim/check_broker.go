package main

import (
	"context"
	"net"
	"net/url"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/check"
)

type checkBrokerOptions struct {
	config                     check.BrokerConfig
	report                     *reportFlags
	adapterURL, dialect, known string
}

func newCheckBrokerCommand(rules []report.Rule) *cobra.Command {
	var options checkBrokerOptions
	cmd := &cobra.Command{
		Use:   "broker [flags] -- ADAPTER [ARG...]",
		Short: "Judge a broker, while playing an MVPD that is right, odd or broken",
		Long: `Serves an MVPD and starts the adapter: a few lines, in any language, round your broker. The
adapter finds the MVPD's base URL in MVPDSIM_URL, reads one JSON question a line, and writes
one answer a line:

  {"id": 7, "op": "authorize", "subscriber": "case-12", "token": "Y2FzZS0xMg==", "resources": ["Channel12"], "ip": "192.0.2.4"}
  {"id": 7, "results": [{"outcome": "permit", "logged": true}]}

An outcome is permit, deny, upgrade, parental or error. --list shows the rules.`,
		Example: `  mvpdsim check broker --timeout 1s -- python3 adapter.py
  mvpdsim check broker --only ttl --html report.html -- go run ./adapter
  mvpdsim check broker --listen 127.0.0.1:8080 --keys ./keys --adapter http://127.0.0.1:9000/check`,
		RunE: options.run,
	}
	options.report = addReportFlags(cmd, rules)
	flags, config := cmd.Flags(), &options.config
	flags.DurationVar(&config.Timeout, "timeout", 5*time.Second, "the broker's own `TIME` limit for an answer of the MVPD")
	flags.DurationVar(&config.Recovery, "recovery", 5*time.Second, "longest `TIME` that the broker's circuit breaker stays open")
	flags.BoolVar(&config.Logins, "logins", false, "also judge the broker's SAML login")
	flags.StringVar(&config.Listen, "listen", "127.0.0.1:0", "the MVPD's `HOST:PORT`; port 0 picks a free one")
	flags.StringVar(&config.KeysDir, "keys", "", "`DIR` that keeps the MVPD's keys from run to run")
	flags.StringVar(&config.EntityID, "entity-id", "", "the MVPD's SAML entity `ID` (default urn:mvpdsim:CheckCable)")
	flags.StringVar(&options.dialect, "dialect", "", "`FILE` with the MVPD's dialect, or a scenario that has it")
	flags.StringVar(&options.adapterURL, "adapter", "", "POST the questions to this `URL`, and start no program")
	flags.StringVar(&options.known, "known", "", "`FILE` of the cases that are expected to fail, one id a line")
	return cmd
}

func (o *checkBrokerOptions) run(cmd *cobra.Command, command []string) error {
	return o.report.judge(cmd, func(ctx context.Context, _ report.Selection, progress func(report.Case)) (*report.Report, error) {
		config, err := o.brokerConfig(command)
		if err != nil {
			return nil, err
		}
		// A closed output must not end this process before it has ended the adapter. Ignoring the signal would pass on to the adapter.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
		var transport adapter.Transport
		result, err := check.RunBroker(ctx, config, func(mvpdURL string) (_ check.Adapter, err error) {
			transport, err = o.connect(cmd, command, mvpdURL)
			return func(ctx context.Context, q check.Question) (check.Answer, error) {
				return adapter.Ask[check.Answer](ctx, transport, q.ID, q)
			}, err
		}, progress)
		if transport != nil {
			transport.Close()
		}
		if result != nil {
			result.Subject = o.subject(command)
		}
		return result, knownFailureError(o.known, err)
	})
}

func (o *checkBrokerOptions) connect(cmd *cobra.Command, command []string, mvpdURL string) (adapter.Transport, error) {
	if o.adapterURL == "" {
		return adapter.Start(command, mvpdURL, cmd.ErrOrStderr())
	}
	cmd.PrintErrf("The MVPD is at %s. Waiting for the adapter at %s\n", mvpdURL, printable(o.subject(nil)))
	return adapter.Dial(o.adapterURL, mvpdURL), nil
}

// subject leaves out a URL's password, since the report may go to a partner.
func (o *checkBrokerOptions) subject(command []string) string {
	if address, err := url.Parse(o.adapterURL); err == nil && o.adapterURL != "" {
		return address.Redacted()
	}
	return strings.Join(command, " ")
}

func (o *checkBrokerOptions) brokerConfig(command []string) (config check.BrokerConfig, err error) {
	config = o.config
	config.Only, config.Skip = o.report.only, o.report.skip
	_, _, badListen := net.SplitHostPort(config.Listen)
	switch {
	case len(command) == 0 && o.adapterURL == "":
		return config, usageErrorf("give the adapter: its command after --, or its URL with --adapter")
	case len(command) > 0 && o.adapterURL != "":
		return config, usageErrorf("give the adapter's command or --adapter, not both")
	case o.adapterURL != "" && !isWebURL(o.adapterURL):
		return config, usageErrorf("--adapter: %q is not a URL such as http://127.0.0.1:9000/check; a command goes after --", o.adapterURL)
	case config.Timeout <= 0 || config.Recovery <= 0:
		return config, usageErrorf("--timeout and --recovery must be above 0, such as 400ms")
	case badListen != nil:
		return config, usageErrorf("--listen: %q is not of the form HOST:PORT", config.Listen)
	}
	config.Known, err = readKnownFailures(o.known)
	if err != nil {
		return config, err
	}
	config.Like, err = readDialect(o.dialect)
	return config, err
}
