package main

import (
	"cmp"
	"crypto/x509"
	"log/slog"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/internal/text"
)

func (s *settings) seed() *int64 {
	text := s.text(keySeed)
	if text == "" {
		return nil
	}
	seed, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		s.refuse(keySeed, "%q is not a whole number of at most 64 bits", text)
	}
	return &seed
}

// journalSize converts the setting for simulator.Config, where 0 means the default size and not "no journal".
func (s *settings) journalSize() int {
	size, err := strconv.Atoi(s.text(keyJournalSize))
	if err != nil || size < 0 {
		s.refuse(keyJournalSize, "%q is not a number of entries, such as 10000, or 0 for none", s.text(keyJournalSize))
	}
	return cmp.Or(size, -1)
}

func (s *settings) listen() (host, port string) {
	text := s.text(keyListen)
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = "127.0.0.1", text
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || strings.ContainsAny(host, "/ ") {
		s.refuse(keyListen, "%q is not HOST:PORT with a port from 0 to 65535, such as 127.0.0.1:8080", text)
	}
	return host, strconv.FormatUint(number, 10)
}

// secure reports whether the server speaks HTTPS. A certificate or its hosts imply it, unless tls is set to false.
func (s *settings) secure() bool {
	if s.place(keyTLS) == "" {
		return s.text(keyTLSCert) != "" || s.text(keyTLSKey) != "" || s.text(keyTLSClientCA) != "" || len(s.list(keyTLSHost)) > 0
	}
	return s.isOn(keyTLS)
}

func (s *settings) isOn(key settingKey) bool {
	switch strings.ToLower(s.text(key)) {
	case "true", "yes", "on", "1":
		return true
	case "false", "no", "off", "0", "":
	default:
		s.refuse(key, "%q is neither true nor false", s.text(key))
	}
	return false
}

// certificates reads the PEM file that a setting names, or gives nil when it is not set.
func (s *settings) certificates(key settingKey) *x509.CertPool {
	path := s.text(key)
	if path == "" {
		return nil
	}
	pool := x509.NewCertPool()
	if pem, err := readSmallFile(path); err != nil {
		s.refuseFile(key, err)
	} else if !pool.AppendCertsFromPEM(pem) {
		s.refuse(key, "%s holds no PEM certificate", path)
	}
	return pool
}

func (s *settings) choice(key settingKey, choices ...string) string {
	text := strings.ToLower(s.text(key))
	if !slices.Contains(choices, text) {
		s.refuse(key, "%q is not one of %s", s.text(key), strings.Join(choices, ", "))
	}
	return text
}

func (s *settings) logLevel() slog.Level {
	return map[string]slog.Level{
		"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError,
	}[s.choice(keyLogLevel, "debug", "info", "warn", "error")]
}

func (s *settings) logFormat() logFormat {
	return logFormat(s.choice(keyLogFormat, string(logText), string(logJSON)))
}

// baseURL returns "" when the setting is not given.
func (s *settings) baseURL(key settingKey) string {
	text := s.text(key)
	if text != "" && (!isWebURL(text) || strings.ContainsAny(text, "?#@")) {
		s.refuse(key, "%q is not a URL of the form http://host:port or https://host/path", secret.URL(text))
	}
	return strings.TrimRight(text, "/")
}

func isWebURL(text string) bool {
	parsed, err := url.Parse(text)
	return err == nil && (parsed.Scheme == "http" || parsed.Scheme == "https") && parsed.Host != ""
}

func (s *settings) hosts(key settingKey) (hosts []string) {
	for _, item := range s.list(key) {
		if strings.Contains(item, "/") {
			s.refuse(key, "%q is not a host name: leave out the scheme and the path", item)
		}
		hosts = append(hosts, strings.Fields(strings.ReplaceAll(item, ",", " "))...)
	}
	return hosts
}

// adminToken refuses one that is given but empty, as a variable that was never filled must not leave the control API open.
func (s *settings) adminToken() string {
	token, place := s.text(keyAdminToken), s.place(keyAdminToken)
	if value, set := os.LookupEnv(keyAdminToken.variable()); set && value == "" && !s.flags.Changed(string(keyAdminToken)) {
		token, place = "", keyAdminToken.variable()
	}
	if token == "" && place != "" {
		s.note(usageErrorf("%s: the token is empty: give one (in YAML, in quotes), or leave the setting out", place))
	}
	if strings.ContainsFunc(token, text.Steers) {
		s.refuse(keyAdminToken, "the token has a line break or a control character, which no HTTP header can carry")
	}
	return token
}

// localURL is where this machine reaches a server that listens on host and port.
func localURL(secure bool, host, port string) string {
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	address := url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}
	if secure {
		address.Scheme = "https"
	}
	return address.String()
}
