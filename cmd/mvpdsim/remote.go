package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// clientSettings are those that newClient reads.
var clientSettings = []settingKey{keyURL, keyAdminToken, keyCACert}

// newClient returns the client of the running simulator that the settings point at.
func newClient(cmd *cobra.Command) (*client.Client, error) {
	settings := readSettings(cmd)
	base, transport := settings.remote()
	sim := clientAt(base, settings.adminToken(), transport)
	return sim, settings.err
}

func clientAt(base, token string, transport *http.Transport) *client.Client {
	return client.New(base, client.WithAdminToken(token), client.WithHTTPClient(&http.Client{Transport: transport, CheckRedirect: noRedirect}))
}

func noRedirect(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

// remote finds a running simulator: at --url, or else where these same settings would make one listen.
func (s *settings) remote() (base string, transport *http.Transport) {
	transport = &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: new(tls.Config), ResponseHeaderTimeout: time.Minute}
	base = s.baseURL(keyURL)
	onThisMachine := isLoopback(base)
	if base == "" || s.flags.Changed(string(keyListen)) && !s.flags.Changed(string(keyURL)) {
		host, port := s.listen()
		if port == "0" && s.err == nil {
			s.refuse(keyListen, "port 0 does not say where the simulator listens: give its address with --url")
		}
		base, onThisMachine, transport.Proxy = localURL(s.secure(), host, port), true, nil
	}
	transport.TLSClientConfig.RootCAs = s.certificates(keyCACert)
	if transport.TLSClientConfig.RootCAs == nil {
		// Nobody has signed a self-made certificate, and a given one seldom names 127.0.0.1.
		transport.TLSClientConfig.InsecureSkipVerify = onThisMachine
	}
	return base, transport
}

// callError words the error of a call that did not reach the simulator. Any other stays as it is.
func callError(base string, err error) error {
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("no simulator answers at %s: %w", base, failed.Err)
	}
	return err
}

func isLoopback(base string) bool {
	parsed, err := url.Parse(base)
	if err != nil {
		return false
	}
	ip := net.ParseIP(parsed.Hostname())
	return parsed.Hostname() == "localhost" || ip.IsLoopback() || ip.IsUnspecified()
}
