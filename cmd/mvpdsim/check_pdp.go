package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/check"
)

type checkPDPOptions struct {
	pdp                         check.PDPConfig
	cert, clientCert, clientKey string
	headers                     []string
}

func newCheckPDPCommand() *cobra.Command {
	var o checkPDPOptions
	cmd := &cobra.Command{
		Use:   "pdp SCENARIO --url URL",
		Short: "Compare an MVPD's PDP with what a scenario decides",
		Long: `Asks the PDP about every account, channel, package, limit and condition of the scenario, on both
sides of each edge, and compares the answers with the scenario's. A subscriber is named by the
first of its tokens or, with none listed, by its id. No redirect is followed. The run stops if the
PDP cannot be reached, or leaves six questions in a row unanswered.`,
		Example: `  mvpdsim check pdp my.yaml --url http://127.0.0.1:9000/xacml
  mvpdsim check pdp my.yaml --url https://pdp.example.com/soap --form soap --cert pdp.pem --html report.html`,
	}
	judgeBy(cmd, check.PDPRules(), func(ctx context.Context, args []string, options check.Options) (*check.Report, error) {
		if err := cmp.Or(oneScenario(cmd, args), o.checkUsage(cmd), o.complete(cmd)); err != nil {
			return nil, err
		}
		scenario, err := loadOne(cmd, args)
		if err != nil {
			return nil, err
		}
		result, err := check.RunPDP(ctx, scenario, o.pdp, options)
		if errors.Is(err, check.ErrNoCertificate) {
			return nil, usageErrorf("--form soap judges the answers' signatures: give the PDP's certificate with --cert, or add --skip signature")
		}
		return result, err
	})
	addSettings(cmd, keySeed, keyCACert)
	flags := cmd.Flags()
	// These are no settings: MVPDSIM_URL is a simulator's base URL, and the check must never ask a PDP that nobody named.
	flags.StringVar(&o.pdp.URL, "url", "", "the whole `URL` that the PDP takes requests at; one with no path gets dialect.path, and a user and password in it are sent by basic authentication")
	flags.StringVar((*string)(&o.pdp.Form), "form", string(scenarios.AuthorizeXACML), "how to ask: the `FORM` xacml, soap or rest")
	flags.DurationVar(&o.pdp.Timeout, "timeout", 5*time.Second, "wait this `TIME` for each answer")
	flags.StringArrayVar(&o.headers, "header", nil, "add this `'Name: value'` to every request; may be repeated")
	flags.IntVar(&o.pdp.MaxQuestions, "max-questions", check.DefaultMaxQuestions, "ask at most `N` questions; of more, a sample is drawn with the scenario's seed")
	flags.StringVar(&o.cert, "cert", "", "with --form soap: PEM `FILE` of the certificates that the PDP signs with; needed unless --skip signature is given")
	flags.StringVar(&o.pdp.Issuer, "issuer", "", "with --form soap: the queries' issuer, an entity `ID` (default urn:mvpdsim:broker)")
	flags.StringVar(&o.pdp.KeysDir, "keys", "", "with --form soap: a simulator's keys `DIR`, to sign queries with (default: a key for this run)")
	flags.StringVar(&o.clientCert, "client-cert", "", "PEM `FILE` of a TLS client certificate")
	flags.StringVar(&o.clientKey, "client-key", "", "PEM `FILE` of its key")
	return cmd
}

// complete reads the headers, and the files that the flags name.
func (o *checkPDPOptions) complete(cmd *cobra.Command) (err error) {
	if o.pdp.Header, err = parseHeaders(o.headers); err != nil {
		return err
	}
	settings := readSettings(cmd)
	o.pdp.TLS = &tls.Config{RootCAs: settings.certificates(keyCACert)}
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
	return settings.err
}

func (o *checkPDPOptions) checkUsage(cmd *cobra.Command) error {
	forms := []scenarios.AuthorizationProtocol{scenarios.AuthorizeXACML, scenarios.AuthorizeSOAP, scenarios.AuthorizeREST}
	form := o.pdp.Form
	switch {
	case o.pdp.URL == "":
		return usageErrorf("give the PDP's address with --url, such as http://127.0.0.1:9000/xacml")
	case !isWebURL(o.pdp.URL):
		return usageErrorf("--url: %q is not a URL of the form http://host:port/path", secret.URL(o.pdp.URL))
	case !slices.Contains(forms, form):
		return usageErrorf("--form: %q is not xacml, soap or rest", o.pdp.Form)
	case o.pdp.Timeout <= 0:
		return usageErrorf("--timeout: give a time above 0, such as 5s")
	case o.pdp.MaxQuestions < 1:
		return usageErrorf("--max-questions: give a number above 0")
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

// parseHeaders names a wrong one by its place, since its text may be a credential.
func parseHeaders(lines []string) (http.Header, error) {
	header := http.Header{}
	for i, line := range lines {
		name, value, found := strings.Cut(line, ":")
		if !found || !headerName.MatchString(name) || strings.ContainsFunc(value, text.Steers) {
			return nil, usageErrorf("--header: number %d is not of the form 'Name: value'", i+1)
		}
		header.Add(name, strings.TrimSpace(value))
	}
	return header, nil
}

// readSigningCertificates takes several, for a PDP that is changing its key.
func readSigningCertificates(path string) ([]*x509.Certificate, error) {
	data, err := readSmallFile(path)
	if err != nil {
		return nil, err
	}
	var der []byte
	for block, rest := pem.Decode(data); block != nil; block, rest = pem.Decode(rest) {
		if block.Type == "CERTIFICATE" {
			der = append(der, block.Bytes...)
		}
	}
	if der == nil {
		return nil, fmt.Errorf("%s holds no PEM certificate", path)
	}
	return x509.ParseCertificates(der)
}

var headerName = regexp.MustCompile("^[\\w!#$%&'*+.^`|~-]+$")
