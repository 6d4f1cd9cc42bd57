package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func newTokenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "token verify",
		Short: "Check a media token",
		Args:  knownSubcommand,
		RunE:  func(*cobra.Command, []string) error { return usageErrorf(`token needs a command: "token verify"`) },
	}
	cmd.AddCommand(newVerifyCommand())
	return cmd
}

type verifyOptions struct{ resource, certificate string }

func newVerifyCommand() *cobra.Command {
	var options verifyOptions
	cmd := &cobra.Command{
		Use:   "verify [TOKEN]",
		Short: "Check a media token",
		Long: `Checks the serializedToken of a broker's permit, given as the argument or on standard input, and
exits 1 unless it is VALID_TOKEN. A running simulator judges by its own clock, and says whether the
token was used before. With --keys or --cert no server is needed, and the time is real.`,
		Example: `  mvpdsim token verify "$TOKEN" --resource NewsNow
  mvpdsim token verify --url http://127.0.0.1:8080/sandbox/mine < token.txt
  mvpdsim token verify "$TOKEN" --cert certificate.pem --json`,
		Args: cobra.MaximumNArgs(1),
		RunE: options.run,
	}
	cmd.Flags().StringVar(&options.resource, "resource", "", "the `ID` or MRSS that the token must be for")
	cmd.Flags().StringVar(&options.certificate, "cert", "", "check offline, with a `FILE` saved from /_sim/certificate.pem")
	cmd.Flags().String(string(keyKeys), "", "check offline, with the `DIR` of the simulator's keys")
	cmd.Flags().Bool("json", false, "print JSON")
	addSettings(cmd, clientSettings...)
	cmd.MarkFlagsMutuallyExclusive("cert", string(keyKeys), string(keyURL))
	return cmd
}

func (o *verifyOptions) run(cmd *cobra.Command, args []string) error {
	token, err := tokenOf(cmd, args)
	if err != nil {
		return err
	}
	check, err := o.check(cmd, token)
	if err != nil {
		return err
	}
	if err := show(cmd, check, tokenPage(check)); err != nil || check.Status == client.TokenValid {
		return err
	}
	return errReported
}

func tokenOf(cmd *cobra.Command, args []string) (string, error) {
	if len(args) == 1 && args[0] != standardInput {
		return args[0], nil
	}
	if len(args) == 0 && isTerminal(os.Stdin) {
		return "", usageErrorf("give the token as the argument, or on standard input")
	}
	token, err := readSmallText(cmd.InOrStdin())
	if err != nil {
		return "", fmt.Errorf("standard input: %w", err)
	}
	if strings.TrimSpace(string(token)) == "" {
		return "", errors.New("standard input holds no token")
	}
	return string(token), nil
}

func (o *verifyOptions) check(cmd *cobra.Command, token string) (check client.TokenCheck, err error) {
	settings, path := readSettings(cmd), o.certificate
	if dir := settings.text(keyKeys); path == "" && dir != "" && (settings.text(keyURL) == "" || cmd.Flags().Changed(string(keyKeys))) {
		if path = filepath.Join(dir, "signing.pem"); !exists(path) {
			return check, fmt.Errorf("%s: no such file; no simulator has signed anything with --keys %s", path, dir)
		}
	}
	if path == "" {
		sim, err := newClient(cmd)
		if err != nil {
			return check, err
		}
		return sim.VerifyToken(cmd.Context(), token, o.resource)
	}
	certificate, err := readSmallFile(path)
	if err := cmp.Or(settings.err, err); err != nil {
		return check, err
	}
	if check, err = simulator.VerifyToken(certificate, token, o.resource, time.Now()); err != nil {
		return check, fmt.Errorf("%s: %w", path, err)
	}
	return check, nil
}

func tokenPage(check client.TokenCheck) (page report.Page) {
	page.Row(string(check.Status))
	if check.Reused {
		page.Field("reused", "yes, and a token is for one use")
	}
	if !check.Issued.IsZero() {
		page.Field("resource", check.Resource)
		page.Field("service provider", check.ServiceProvider)
		page.Field("mvpd", string(check.MVPD))
		page.Field("proxy mvpd", string(check.ProxyMVPD))
		page.Field("session", check.SessionGUID)
		page.Field("issued", check.Issued.Format(time.RFC3339))
		page.Field("expires", check.Expires.Format(time.RFC3339))
	}
	return page
}
