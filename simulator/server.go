package simulator

import (
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// Server returns a server for the simulator, with timeouts against slow and idle clients. It speaks
// HTTP/1.1 only, also over TLS, since socket faults need the connection.
func (s *Simulator) Server() *http.Server {
	server := &http.Server{
		Handler:           s,
		Protocols:         new(http.Protocols),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		// Delays, drips and streams push this deadline out as they go.
		WriteTimeout:   limits.WriteTimeout,
		IdleTimeout:    2 * time.Minute,
		MaxHeaderBytes: 64 << 10,
		ErrorLog:       slog.NewLogLogger(s.process.Logger.Handler(), slog.LevelWarn),
	}
	server.Protocols.SetHTTP1(true)
	return server
}

// Listener bounds the connections that are open at once. TLS goes on top of it.
func (s *Simulator) Listener(inner net.Listener) net.Listener {
	return limits.Listener(inner, limits.MostConnections)
}

// SelfMadeCertificate returns a TLS certificate for localhost, the loopback addresses, the public
// URL's host and further hosts. With [Config.KeysDir] it stays the same across restarts.
func (s *Simulator) SelfMadeCertificate(hosts ...string) (tls.Certificate, error) {
	if s.guard.PublicURL != nil {
		hosts = append([]string{s.guard.PublicURL.Hostname()}, hosts...)
	}
	return s.process.Keys.TLS(hosts)
}

// TLSConfig returns the configuration of a listener with this certificate, which /_sim/tls.pem serves from now on.
func (s *Simulator) TLSConfig(certificate tls.Certificate) *tls.Config {
	s.process.TLSChain.Store(&certificate.Certificate)
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, NextProtos: []string{"http/1.1"}, MinVersion: tls.VersionTLS12}
	if s.process.ClientCAs != nil {
		// Browsers and apps share the port, and have no certificate.
		config.ClientAuth, config.ClientCAs = tls.VerifyClientCertIfGiven, s.process.ClientCAs
	}
	return config
}
