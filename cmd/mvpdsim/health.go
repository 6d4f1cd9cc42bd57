package main

import (
	"fmt"
	"net/http"
	"time"

	"github.com/spf13/cobra"
)

func newHealthCommand() *cobra.Command {
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "health",
		Short: "Check that a running simulator is ready",
		Long: `Asks a running simulator's /healthz, and exits 0 if it is ready and 1 if not. It finds the
simulator through the same MVPDSIM_* variables and --config file that "serve" reads, so
in a container it needs no argument.`,
		Example: `  mvpdsim health
  mvpdsim health --listen 0.0.0.0:9443 --tls
  mvpdsim health --url http://sim.example.com:8080`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error { return health(cmd, timeout) },
	}
	addSettings(cmd, keyURL, keyListen, keyTLS, keyCACert)
	cmd.Flags().DurationVar(&timeout, "timeout", 3*time.Second, "how long to wait for the answer")
	return cmd
}

func health(cmd *cobra.Command, timeout time.Duration) error {
	settings := readSettings(cmd)
	base, transport := settings.remote()
	if settings.err != nil {
		return settings.err
	}
	httpClient := http.Client{Transport: transport, CheckRedirect: noRedirect, Timeout: timeout}
	response, err := httpClient.Get(base + "/healthz")
	if err != nil {
		return callError(base, err)
	}
	defer response.Body.Close()
	// Go's server answers plain HTTP on a TLS port in this way.
	if response.StatusCode == http.StatusBadRequest && response.TLS == nil {
		return fmt.Errorf("%s/healthz answers %s: if it serves HTTPS, add --tls or give an https --url", base, response.Status)
	}
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s/healthz answers %s", base, response.Status)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), "ok")
	return err
}
