package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/mvpdsim/mvpdsim/simulator"
)

// settingKey names a setting: it is the flag, the key of the --config file and, in capitals, the variable.
type settingKey string

const (
	keyListen       settingKey = "listen"
	keyPublicURL    settingKey = "public-url"
	keyAllowedHosts settingKey = "allowed-hosts"
	keySeed         settingKey = "seed"
	keyKeys         settingKey = "keys"
	keyTLS          settingKey = "tls"
	keyTLSHost      settingKey = "tls-host"
	keyTLSCert      settingKey = "tls-cert"
	keyTLSKey       settingKey = "tls-key"
	keyTLSClientCA  settingKey = "tls-client-ca"
	keyAdminToken   settingKey = "admin-token"
	keyOpenControl  settingKey = "open-control"
	keyJournalSize  settingKey = "journal-size"
	keyLogLevel     settingKey = "log-level"
	keyLogFormat    settingKey = "log-format"
	keyURL          settingKey = "url"
	keyCACert       settingKey = "ca-cert"
	keyScenarios    settingKey = "scenarios"
	keyConfig       settingKey = "config"
)

func (key settingKey) variable() string {
	return "MVPDSIM_" + strings.ToUpper(strings.ReplaceAll(string(key), "-", "_"))
}

// setting declares one. Values stay text until they are read, since viper's conversions take 02134
// for 1116, and anything that is no number for 0.
type setting struct {
	fallback, usage    string
	list, path, toggle bool
}

func declaredSettings() map[settingKey]setting {
	return map[settingKey]setting{
		keyListen:       {fallback: "127.0.0.1:8080", usage: "the server's `HOST:PORT`; port 0 picks a free one"},
		keyPublicURL:    {usage: "base `URL` of the links that a browser opens (default: each request's)"},
		keyAllowedHosts: {list: true, usage: "further host `NAMES` that the control API answers to"},
		keySeed:         {usage: "`NUMBER` that replaces every scenario's seed"},
		keyKeys:         {path: true, usage: "`DIR` that keeps the simulator's keys across restarts"},
		keyTLS:          {toggle: true, usage: "HTTPS, with a certificate from the simulator's own CA unless one is given"},
		keyTLSHost:      {list: true, usage: "further `NAMES` or addresses for the self-made certificate"},
		keyTLSCert:      {path: true, usage: "PEM `FILE` of the server's certificate chain; implies --tls"},
		keyTLSKey:       {path: true, usage: "PEM `FILE` of that certificate's key"},
		keyTLSClientCA:  {path: true, usage: "PEM `FILE` of the CA whose client certificates the back channel requires; implies --tls"},
		keyAdminToken:   {usage: "bearer `TOKEN` that the control API requires"},
		keyOpenControl:  {toggle: true, usage: "let other machines use the control API with no token, unless one is given"},
		keyJournalSize:  {fallback: strconv.Itoa(simulator.DefaultJournalSize), usage: "most `ENTRIES` in a journal; 0 keeps none"},
		keyLogLevel:     {fallback: "info", usage: "`LEVEL`: debug, info, warn or error"},
		keyLogFormat:    {fallback: "text", usage: "`FORMAT`: text or json"},
		keyURL:          {usage: "base `URL` of a running simulator (default: where its settings make it listen)"},
		keyCACert:       {path: true, usage: "PEM `FILE` of a certificate to trust for an https URL"},
		keyScenarios:    {list: true, path: true},
		keyConfig:       {usage: "YAML, JSON or TOML `FILE` of settings, keyed by flag name"},
	}
}

// addSettings gives a command the flags of these settings, and --config.
func addSettings(cmd *cobra.Command, keys ...settingKey) {
	declared, flags := declaredSettings(), cmd.Flags()
	for _, key := range append(keys, keyConfig) {
		switch name, s := string(key), declared[key]; {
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
// --config file. Reading a bad one yields a zero, and adds to err.
type settings struct {
	values *viper.Viper
	flags  *pflag.FlagSet
	// inFile has the place of each setting of the --config file.
	inFile   map[settingKey]string
	problems []error
}

func readSettings(cmd *cobra.Command) *settings {
	s := &settings{values: viper.New(), flags: cmd.Flags(), inFile: map[settingKey]string{}}
	for key, declared := range declaredSettings() {
		s.values.SetDefault(string(key), declared.fallback)
		s.values.MustBindEnv(string(key), key.variable())
		if flag := s.flags.Lookup(string(key)); flag != nil {
			s.note(s.values.BindPFlag(string(key), flag))
		}
	}
	if path := s.text(keyConfig); path != "" {
		s.note(s.readConfigFile(path))
	}
	if dir := s.text(keyKeys); dir != "" {
		saved, _ := os.ReadDir(dir) // a new folder has nothing to lose
		for _, file := range saved {
			noteInput(filepath.Join(dir, file.Name()))
		}
	}
	return s
}

func (s *settings) note(err error) {
	if err != nil {
		s.problems = append(s.problems, err)
	}
}

// err reports the first bad flag, which is wrong usage, or else every bad setting.
func (s *settings) err() error {
	for _, problem := range s.problems {
		if _, usage := errors.AsType[usageError](problem); usage {
			return problem
		}
	}
	return errors.Join(s.problems...)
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

// refuseFile is for a file that cannot be used, which is invalid input and not wrong usage.
func (s *settings) refuseFile(key settingKey, err error) {
	s.note(fmt.Errorf("%s: %w", s.place(key), err))
}

// text trims, since a variable filled from a file tends to end in a newline.
func (s *settings) text(key settingKey) string {
	return strings.TrimSpace(s.values.GetString(string(key)))
}

// list splits a variable at commas, and at spaces except within the name of a file that exists.
func (s *settings) list(key settingKey) (items []string) {
	if given, ok := s.values.Get(string(key)).([]string); ok {
		for _, item := range given {
			item = strings.TrimSpace(item)
			if item != "" {
				items = append(items, item)
			}
		}
		return items
	}
	return splitList(s.text(key))
}

func splitList(text string) (items []string) {
	if exists(text) {
		return []string{text}
	}
	for item := range strings.SplitSeq(text, ",") {
		item = strings.TrimSpace(item)
		if exists(item) {
			items = append(items, item)
		} else {
			items = append(items, strings.Fields(item)...)
		}
	}
	return items
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
