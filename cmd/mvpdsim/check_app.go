package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/simulator/check"
)

func newCheckAppCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "app [flags] -- ADAPTER [ARG...]",
		Short: "Judge an app, while playing a broker that permits, denies and fails",
		Long: `Serves a broker that accepts any ids, and starts the adapter: a few lines, in any language, that
press your app's buttons. The adapter finds the broker's base URL in MVPDSIM_URL, reads one JSON
question a line, and writes one answer a line:

  {"id": 1, "op": "launch", "fresh": true}   {"id": 1}
  {"id": 2, "op": "login", "mvpd": "X"}      {"id": 2, "code": "ABC1234"}, or with "url", or with neither
  {"id": 3, "op": "status"}                  {"id": 3, "signed_in": true, "playing": false}
  {"id": 4, "op": "play", "resource": "R"}   {"id": 4, "playing": false, "shown": "denied", "text": "Not in your package."}
  {"id": 5, "op": "logout"}                  {"id": 5, "url": "/broker/logout/..."}

"shown" is denied, parental, login or error. The check opens each url, and finishes each login
itself. The audit's rules are judged in the same run. --list shows the rules.`,
		Example: `  mvpdsim check app -- node adapter.js
  mvpdsim check app --mvpd Acme_Cable --resource acme-1 --resource acme-2 --html report.html -- ./adapter
  mvpdsim check app --listen :8080 --adapter http://127.0.0.1:9000/check`,
	}
	addAdapterFlag(cmd)
	var config check.AppConfig
	flags := cmd.Flags()
	flags.StringVar((*string)(&config.MVPD), "mvpd", "BirchwoodCable", "`ID` of the provider to pick")
	flags.StringArrayVar(&config.Resources, "resource", nil, "`ID` of a resource that the app can play; give two or more (default NewsNow and SportsOne)")
	flags.DurationVar(&config.Timeout, "timeout", 30*time.Second, "longest `TIME` that the app may take over one question, with its retries")
	flags.StringVar(&config.Listen, "listen", "127.0.0.1:0", "the broker's `HOST:PORT`; port 0 picks a free one")
	flags.StringVar(&config.KeysDir, "keys", "", "`DIR` that keeps the key of media tokens from run to run")
	judgeBy(cmd, check.AppRules(), func(ctx context.Context, command []string, options check.Options) (*check.Report, error) {
		remote, err := adapterOf(cmd, command)
		if err != nil {
			return nil, err
		}
		if config.Timeout <= 0 {
			return nil, usageErrorf("--timeout must be above 0, such as 10s")
		}
		config.Only, config.Skip, config.Known = options.Only, options.Skip, options.Known
		config.FailOnShould, config.Progress = options.FailOnShould, options.Progress
		result, err := check.RunApp(ctx, config, remote)
		if errors.Is(err, check.ErrAppConfig) {
			return nil, usageError{err}
		}
		return result, err
	})
	return cmd
}
