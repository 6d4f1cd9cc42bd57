package main

import (
	"cmp"
	"crypto/x509"
	"fmt"
	"io"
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

// sources splits the variable at commas, and at spaces except within the name of a file that exists.
func (s *settings) sources() (sources []string) {
	if listed, inFile := s.values.Get(string(keyScenarios)).([]string); inFile {
		return listed
	}
	given := s.text(keyScenarios)
	if exists(given) {
		return []string{given}
	}
	for item := range strings.SplitSeq(given, ",") {
		if item = strings.TrimSpace(item); exists(item) {
			sources = append(sources, item)
		} else {
			sources = append(sources, strings.Fields(item)...)
		}
	}
	return sources
}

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
		return s.text(keyTLSCert) != "" || s.text(keyTLSKey) != "" || s.text(keyTLSClientCA) != "" || len(s.hosts(keyTLSHost)) > 0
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

// file reads the file that a setting names. One that cannot be read is invalid input, and not wrong usage.
func (s *settings) file(key settingKey) (data []byte, ok bool) {
	data, err := readSmallFile(s.text(key))
	if err != nil {
		s.note(fmt.Errorf("%s: %w", s.place(key), err))
	}
	return data, err == nil
}

// certificates gives nil when the setting is not given.
func (s *settings) certificates(key settingKey) *x509.CertPool {
	if s.text(key) == "" {
		return nil
	}
	pool := x509.NewCertPool()
	if pem, ok := s.file(key); ok && !pool.AppendCertsFromPEM(pem) {
		s.refuse(key, "%s holds no PEM certificate", s.text(key))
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

func (s *settings) logger(w io.Writer) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(s.choice(keyLogLevel, "debug", "info", "warn", "error"))) // choice has refused any other
	if s.logsJSON() {
		return slog.New(slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level}))
	}
	return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level}))
}

func (s *settings) logsJSON() bool { return s.choice(keyLogFormat, "text", "json") == "json" }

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

// hosts splits a list at commas and spaces.
func (s *settings) hosts(key settingKey) []string {
	list := strings.Join(s.values.GetStringSlice(string(key)), " ")
	if strings.Contains(list, "/") {
		s.refuse(key, "%q is not a host name: leave out the scheme and the path", list)
	}
	return strings.Fields(strings.ReplaceAll(list, ",", " "))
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
