package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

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

type verifyOptions struct {
	resource, certificate string
	json                  bool
}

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
	cmd.Flags().BoolVar(&options.json, "json", false, "print JSON")
	addClientFlags(cmd)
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
	write := writeTokenCheck
	if o.json {
		write = writeJSON[client.TokenCheck]
	}
	if err := write(cmd.OutOrStdout(), check); err != nil || check.Status == client.TokenValid {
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
	text, err := readSmallText(cmd.InOrStdin())
	if err != nil {
		return "", fmt.Errorf("standard input: %w", err)
	}
	if strings.TrimSpace(string(text)) == "" {
		return "", errors.New("standard input holds no token")
	}
	return string(text), nil
}

func (o *verifyOptions) check(cmd *cobra.Command, token string) (client.TokenCheck, error) {
	settings := readSettings(cmd)
	if err := settings.err(); err != nil {
		return client.TokenCheck{}, err
	}
	path, hint := o.certificate, ""
	if dir := settings.text(keyKeys); path == "" && dir != "" && (settings.text(keyURL) == "" || cmd.Flags().Changed(string(keyKeys))) {
		path, hint = filepath.Join(dir, "signing.pem"), "; no simulator has signed anything with --keys "+dir
	}
	if path == "" {
		remote, err := newClient(cmd)
		if err != nil {
			return client.TokenCheck{}, err
		}
		return remote.VerifyToken(cmd.Context(), token, o.resource)
	}
	certificate, err := readSmallFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w%s", err, hint)
	}
	if err != nil {
		return client.TokenCheck{}, err
	}
	check, err := simulator.VerifyToken(certificate, token, o.resource, time.Now())
	if err != nil {
		return check, fmt.Errorf("%s: %w", path, err)
	}
	return check, nil
}

func writeTokenCheck(w io.Writer, check client.TokenCheck) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, check.Status)
	if check.Reused {
		fmt.Fprintln(table, "reused:\tyes, and a token is for one use")
	}
	if !check.Issued.IsZero() {
		for _, field := range [][2]string{
			{"resource", check.Resource}, {"service provider", check.ServiceProvider}, {"mvpd", string(check.MVPD)},
			{"proxy mvpd", string(check.ProxyMVPD)}, {"session", check.SessionGUID},
			{"issued", check.Issued.Format(time.RFC3339)}, {"expires", check.Expires.Format(time.RFC3339)},
		} {
			if field[1] != "" {
				fmt.Fprintf(table, "%s:\t%s\n", field[0], printable(field[1]))
			}
		}
	}
	return table.Flush()
}
