package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/check"
)

type checkPDPOptions struct {
	pdp                         adapter.PDP
	cert, clientCert, clientKey string
}

func newCheckPDPCommand(rules []report.Rule) *cobra.Command {
	var o checkPDPOptions
	cmd := &cobra.Command{
		Use:   "pdp SCENARIO --url URL",
		Short: "Compare an MVPD's PDP with what a scenario decides",
		Long: `Asks the PDP for every channel as one subscriber of each group that the scenario cannot tell
apart, sends the paths that need no setup, and compares the answers with the scenario's.
A subscriber is named by the first of its tokens or, with none listed, by its id.`,
		Example: `  mvpdsim check pdp my.yaml --url http://127.0.0.1:9000/xacml
  mvpdsim check pdp my.yaml --url https://pdp.example.com/soap --form soap --cert pdp.pem --html report.html`,
	}
	shared, flags := addReportFlags(cmd, rules), cmd.Flags()
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if shared.list {
			return nil
		}
		return oneScenario(cmd, args)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return shared.judge(cmd, func(ctx context.Context, picked report.Selection, progress func(report.Case)) (*report.Report, error) {
			if err := o.complete(cmd); err != nil {
				return nil, err
			}
			scenario, err := loadScenario(cmd, args[0])
			if err != nil {
				return nil, err
			}
			return check.RunPDP(ctx, scenario, o.pdp, picked, progress)
		})
	}
	addSourceFlags(cmd)
	addSettings(cmd, keyCACert)
	// These are no settings: MVPDSIM_URL is a simulator's base URL, and the check must never ask a PDP that nobody named.
	flags.StringVar(&o.pdp.URL, "url", "", "the whole `URL` that the PDP takes requests at")
	flags.StringVar(&o.pdp.Form, "form", string(scenarios.AuthorizeXACML), "how to ask: the `FORM` xacml, soap or rest")
	flags.DurationVar(&o.pdp.Timeout, "timeout", 5*time.Second, "wait this `TIME` for each answer")
	flags.StringVar(&o.cert, "cert", "", "with --form soap: PEM `FILE` of the certificate that the PDP signs with")
	flags.StringVar(&o.pdp.Issuer, "issuer", "", "with --form soap: the queries' issuer, an entity `ID` (default: that of the simulator's broker)")
	flags.StringVar(&o.pdp.KeysDir, "keys", "", "with --form soap: a simulator's keys `DIR`, to sign queries with (default: a key for this run)")
	flags.StringVar(&o.clientCert, "client-cert", "", "PEM `FILE` of a TLS client certificate")
	flags.StringVar(&o.clientKey, "client-key", "", "PEM `FILE` of its key")
	return cmd
}

// complete checks the flags, and reads the files that they name.
func (o *checkPDPOptions) complete(cmd *cobra.Command) (err error) {
	if err := o.checkUsage(cmd); err != nil {
		return err
	}
	settings := readSettings(cmd)
	o.pdp.TLS = &tls.Config{RootCAs: settings.certificates(keyCACert)}
	if err := settings.err(); err != nil {
		return err
	}
	if o.clientCert != "" {
		pair, err := tls.LoadX509KeyPair(o.clientCert, o.clientKey)
		if err != nil {
			return fmt.Errorf("--client-cert and --client-key: %w", err)
		}
		o.pdp.TLS.Certificates = []tls.Certificate{pair}
	}
	if o.cert != "" {
		if o.pdp.Certificates, err = readSigningCertificates(o.cert); err != nil {
			return fmt.Errorf("--cert: %w", err)
		}
	}
	return nil
}

func (o *checkPDPOptions) checkUsage(cmd *cobra.Command) error {
	forms := []scenarios.AuthorizationProtocol{scenarios.AuthorizeXACML, scenarios.AuthorizeSOAP, scenarios.AuthorizeREST}
	form := scenarios.AuthorizationProtocol(o.pdp.Form)
	switch {
	case o.pdp.URL == "":
		return usageErrorf("give the PDP's address with --url, such as http://127.0.0.1:9000/xacml")
	case !isWebURL(o.pdp.URL):
		return usageErrorf("--url: %q is not a URL of the form http://host:port/path", o.pdp.URL)
	case !slices.Contains(forms, form):
		return usageErrorf("--form: %q is not xacml, soap or rest", o.pdp.Form)
	case o.pdp.Timeout <= 0:
		return usageErrorf("--timeout: give a time above 0, such as 5s")
	case (o.clientCert == "") != (o.clientKey == ""):
		return usageErrorf("give both --client-cert and --client-key")
	}
	for _, flag := range []string{"cert", "issuer", "keys"} {
		if cmd.Flags().Changed(flag) && form != scenarios.AuthorizeSOAP {
			return usageErrorf("--%s is for SAML messages: add --form soap", flag)
		}
	}
	return nil
}

// readSigningCertificates takes several, for a PDP that is changing its key.
func readSigningCertificates(path string) (all []*x509.Certificate, err error) {
	text, err := readSmallFile(path)
	if err != nil {
		return nil, err
	}
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if block.Type != "CERTIFICATE" {
			continue
		}
		certificate, err := x509.ParseCertificate(block.Bytes)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		all = append(all, certificate)
	}
	if all == nil {
		return nil, fmt.Errorf("%s holds no PEM certificate", path)
	}
	return all, nil
}
