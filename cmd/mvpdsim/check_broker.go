package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/simulator/check"
)

func newCheckBrokerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "broker [flags] -- ADAPTER [ARG...]",
		Short: "Judge a broker, while playing an MVPD that is right, odd or broken",
		Long: `Serves an MVPD and starts the adapter: a few lines, in any language, round your broker. The
adapter finds the MVPD's base URL in MVPDSIM_URL, reads one JSON question a line, and writes
one answer a line, in any order:

  {"id": 7, "op": "authorize", "subscriber": "case-12", "token": "Y2FzZS0xMg==", "resources": ["Channel12"], "ip": "192.0.2.4"}
  {"id": 7, "results": [{"outcome": "permit", "logged": true}]}

An outcome is permit, deny, upgrade, parental or error. --list shows the rules.`,
		Example: `  mvpdsim check broker --timeout 1s -- python3 adapter.py
  mvpdsim check broker --only ttl --html report.html -- go run ./adapter
  mvpdsim check broker --listen 127.0.0.1:8080 --keys ./keys --adapter http://127.0.0.1:9000/check`,
	}
	addAdapterFlag(cmd)
	var config check.BrokerConfig
	flags := cmd.Flags()
	flags.DurationVar(&config.Timeout, "timeout", 5*time.Second, "the broker's own `TIME` limit for an answer of the MVPD")
	flags.DurationVar(&config.Recovery, "recovery", 5*time.Second, "longest `TIME` that the broker's circuit breaker stays open")
	flags.BoolVar(&config.Logins, "logins", false, "also judge the broker's login, by SAML or OAuth")
	flags.DurationVar(&config.Explore, "explore", 2*time.Second, "send random overlapping questions for this `TIME`")
	flags.Int64Var(&config.Seed, "seed", 0, "the `NUMBER` that fixes those questions")
	flags.StringVar(&config.Listen, "listen", "127.0.0.1:0", "the MVPD's `HOST:PORT`; port 0 picks a free one")
	flags.StringVar(&config.KeysDir, "keys", "", "`DIR` that keeps the MVPD's keys from run to run")
	flags.StringVar(&config.EntityID, "entity-id", "", "the MVPD's SAML entity `ID` (default urn:mvpdsim:CheckCable)")
	dialect := flags.String("dialect", "", "`FILE` with the MVPD's dialect, or a scenario, which also gives its ids, service providers and clients")
	judgeBy(cmd, check.BrokerRules(), func(ctx context.Context, command []string, options check.Options) (*check.Report, error) {
		remote, err := adapterOf(cmd, command)
		if err != nil {
			return nil, err
		}
		if config.Timeout <= 0 || config.Recovery <= 0 || config.Explore <= 0 {
			return nil, usageErrorf("--timeout, --recovery and --explore must be above 0, such as 400ms")
		}
		if config.Like, err = readDialect(*dialect); err != nil {
			return nil, err
		}
		config.Only, config.Skip, config.Known = options.Only, options.Skip, options.Known
		config.FailOnShould, config.Progress = options.FailOnShould, options.Progress
		return check.RunBroker(ctx, config, remote)
	})
	return cmd
}
