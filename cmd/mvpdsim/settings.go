package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/mvpdsim/mvpdsim/simulator"
)

// settingKey names a setting: it is the flag, the key of the --config file and, in capitals, the variable.
type settingKey string

func (key settingKey) variable() string {
	return "MVPDSIM_" + strings.ToUpper(strings.ReplaceAll(string(key), "-", "_"))
}

// setting declares one. Values stay text until they are read, since viper's conversions take 02134
// for 1116, and anything that is no number for 0.
type setting struct {
	fallback, usage    string
	list, path, toggle bool
}

var declaredSettings = map[settingKey]setting{}

func declare(key settingKey, s setting) settingKey {
	declaredSettings[key] = s
	return key
}

var (
	keyListen       = declare("listen", setting{fallback: "127.0.0.1:8080", usage: "the server's `HOST:PORT`; port 0 picks a free one"})
	keyPublicURL    = declare("public-url", setting{usage: "base `URL` of the links that a browser opens (default: each request's)"})
	keyAllowedHosts = declare("allowed-hosts", setting{list: true, usage: "further host `NAMES` that the control API answers to"})
	keySeed         = declare("seed", setting{usage: "`NUMBER` that replaces every scenario's seed"})
	keyKeys         = declare("keys", setting{path: true, usage: "`DIR` that keeps the simulator's keys across restarts"})
	keyTLS          = declare("tls", setting{toggle: true, usage: "HTTPS, with a certificate from the simulator's own CA unless one is given"})
	keyTLSHost      = declare("tls-host", setting{list: true, usage: "further `NAMES` or addresses for the self-made certificate"})
	keyTLSCert      = declare("tls-cert", setting{path: true, usage: "PEM `FILE` of the server's certificate chain; implies --tls"})
	keyTLSKey       = declare("tls-key", setting{path: true, usage: "PEM `FILE` of that certificate's key"})
	keyTLSClientCA  = declare("tls-client-ca", setting{path: true, usage: "PEM `FILE` of the CA whose client certificates the back channel requires; implies --tls"})
	keyAdminToken   = declare("admin-token", setting{usage: "bearer `TOKEN` that the control API requires"})
	keyOpenControl  = declare("open-control", setting{toggle: true, usage: "let other machines use the control API with no token, unless one is given"})
	keyJournalSize  = declare("journal-size", setting{fallback: strconv.Itoa(simulator.DefaultJournalSize), usage: "most `ENTRIES` in a journal; 0 keeps none"})
	keyLogLevel     = declare("log-level", setting{fallback: "info", usage: "`LEVEL`: debug, info, warn or error"})
	keyLogFormat    = declare("log-format", setting{fallback: "text", usage: "`FORMAT`: text or json"})
	keyURL          = declare("url", setting{usage: "base `URL` of a running simulator (default: where its settings make it listen)"})
	keyCACert       = declare("ca-cert", setting{path: true, usage: "PEM `FILE` of a certificate to trust for an https URL"})
	keyScenarios    = declare("scenarios", setting{list: true, path: true})
	keyConfig       = declare("config", setting{usage: "YAML, JSON or TOML `FILE` of settings, keyed by flag name"})
)

// addSettings gives a command the flags of these settings, and --config.
func addSettings(cmd *cobra.Command, keys ...settingKey) {
	flags := cmd.Flags()
	for _, key := range append(keys, keyConfig) {
		switch name, s := string(key), declaredSettings[key]; {
		case flags.Lookup(name) != nil:
		case s.toggle:
			flags.Bool(name, false, s.usage)
		case s.list:
			flags.StringSlice(name, nil, s.usage)
		default:
			flags.String(name, s.fallback, s.usage)
		}
	}
}

// settings are the values that a command runs with: from a flag, else a variable, else the
// --config file. Reading a bad one yields a zero, and sets err.
type settings struct {
	values *viper.Viper
	flags  *pflag.FlagSet
	// inFile has the place of each setting of the --config file.
	inFile map[settingKey]string
	// err is the first bad flag, which is wrong usage, or else every bad setting.
	err error
}

func readSettings(cmd *cobra.Command) *settings {
	s := &settings{values: viper.New(), flags: cmd.Flags(), inFile: map[settingKey]string{}}
	for key, declared := range declaredSettings {
		s.values.SetDefault(string(key), declared.fallback)
		s.values.MustBindEnv(string(key), key.variable())
	}
	s.note(s.values.BindPFlags(s.flags))
	if path := s.text(keyConfig); path != "" {
		s.note(s.readConfigFile(path))
	}
	return s
}

func (s *settings) note(err error) {
	switch {
	case isUsage(s.err):
	case isUsage(err):
		s.err = err
	default:
		s.err = errors.Join(s.err, err)
	}
}

// place says where a setting's value comes from. It is "" for a default.
func (s *settings) place(key settingKey) string {
	switch {
	case s.flags.Changed(string(key)):
		return "--" + string(key)
	case os.Getenv(key.variable()) != "":
		return key.variable()
	case s.inFile[key] != "":
		return s.inFile[key] + ": " + string(key)
	}
	return ""
}

func (s *settings) refuse(key settingKey, format string, args ...any) {
	err := fmt.Errorf("%s: %s", s.place(key), fmt.Sprintf(format, args...))
	if s.flags.Changed(string(key)) {
		err = usageError{err}
	}
	s.note(err)
}

// text trims, since a variable filled from a file tends to end in a newline.
func (s *settings) text(key settingKey) string {
	return strings.TrimSpace(s.values.GetString(string(key)))
}
