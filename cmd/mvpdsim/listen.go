package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"syscall"

	"github.com/mvpdsim/mvpdsim/simulator"
)

// socket is where, and how, the server listens.
type socket struct {
	host, port string
	secure     bool
	// given is the user's certificate. When it is nil, the simulator makes one that also covers hosts.
	given *tls.Certificate
	hosts []string
}

func (s *settings) socket() socket {
	sock := socket{secure: s.secure(), hosts: s.hosts(keyTLSHost)}
	sock.host, sock.port = s.listen()
	switch certFile, keyFile := s.text(keyTLSCert), s.text(keyTLSKey); {
	case !sock.secure || certFile == "" && keyFile == "":
	case keyFile == "":
		s.refuse(keyTLSCert, "a certificate needs its key: give --tls-key too")
	case certFile == "":
		s.refuse(keyTLSKey, "a key needs its certificate: give --tls-cert too")
	case len(sock.hosts) > 0:
		s.refuse(keyTLSHost, "only a self-made certificate takes further names: leave this or --tls-cert out")
	default:
		sock.given = s.certificate()
	}
	return sock
}

func (s *settings) certificate() *tls.Certificate {
	chain, hasChain := s.file(keyTLSCert)
	key, hasKey := s.file(keyTLSKey)
	certificate, err := tls.X509KeyPair(chain, key)
	if err != nil && hasChain && hasKey {
		s.note(fmt.Errorf("%s: %s and %s are not a PEM certificate and its key: %w", s.place(keyTLSCert), s.text(keyTLSCert), s.text(keyTLSKey), err))
	}
	return &certificate
}

// open listens, and returns the URL at which this machine reaches the listener.
func (sock socket) open(sim *simulator.Simulator) (listener net.Listener, base string, err error) {
	if sock.secure && sock.given == nil {
		if sock.host != "" && !net.ParseIP(sock.host).IsUnspecified() {
			sock.hosts = append(sock.hosts, sock.host)
		}
		made, err := sim.SelfMadeCertificate(sock.hosts...)
		if err != nil {
			return nil, "", err
		}
		sock.given = &made
	}
	address := net.JoinHostPort(sock.host, sock.port)
	listener, err = net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, "", fmt.Errorf("%s is already in use: stop what listens there, or choose another port with --listen (%s picks a free one)",
			address, net.JoinHostPort(sock.host, "0"))
	} else if err != nil {
		return nil, "", fmt.Errorf("%w; choose another address with --listen", err)
	}
	listener = sim.Listener(listener)
	if sock.secure {
		listener = tls.NewListener(listener, sim.TLSConfig(*sock.given))
	}
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return listener, localURL(sock.secure, sock.host, port), err
}
