// Package simulator is a fake pay-TV provider (MVPD), and a broker in front of it, as an [http.Handler].
// Go tests will find [github.com/mvpdsim/mvpdsim/simulator/simtest] shorter.
//
// It is a test tool, and must never guard real content.
package simulator

import (
	"cmp"
	"crypto/rand"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/pdp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
	"github.com/mvpdsim/mvpdsim/simulator/internal/watch"
)

// DefaultJournalSize is how many entries a journal holds, unless [Config] says otherwise.
const DefaultJournalSize = 10_000

// Config describes a simulator. The zero value serves the built-in scenario "default".
type Config struct {
	// Sources are scenario files, folders of them, names of built-in scenarios, or - for Stdin.
	Sources []string
	// Stdin defaults to the process's.
	Stdin io.Reader
	// Watch serves the edits of the Sources' files as they are saved.
	Watch bool
	// Scenarios are already loaded. They follow the Sources.
	Scenarios []*scenarios.Scenario
	// Seed replaces the seed of the Sources, and of scenarios that come over the control API.
	Seed *int64

	// PublicURL is the base of the URLs that a browser opens. Default: that of each request.
	PublicURL string
	// AllowedHosts are further names under which the control API answers without AdminToken.
	AllowedHosts []string
	// AdminToken, when set, is the bearer token that the control API requires of every caller. Without it,
	// callers from other machines need the one that [Simulator.AdminToken] makes.
	AdminToken string
	// OpenControl lets other machines use the control API with no token, unless AdminToken is set.
	// It is for a container, whose published port is the boundary.
	OpenControl bool
	// ClientCAs, when set, makes the PDP and OAuth's token and userinfo routes require a TLS client certificate from one of them.
	ClientCAs *x509.CertPool
	// KeysDir keeps keys across restarts. Default: they stay in memory.
	KeysDir string
	// JournalSize is the most entries that a journal holds. When negative, it holds none.
	JournalSize int
	// SandboxIdle is how long an unused sandbox stays. Default: an hour.
	SandboxIdle time.Duration
	// Logger gets a line for each decision, and for each reload. Default: nothing is logged.
	Logger *slog.Logger
}

// Simulator serves scenarios. Any number can share a process.
type Simulator struct {
	process  *state.Process
	guard    control.Guard
	watching sync.WaitGroup
}

// New loads the scenarios and returns their simulator, to be closed after use. The error of an
// invalid scenario is a [scenarios.Mistakes].
func New(config Config) (*Simulator, error) {
	publicURL, err := parsePublicURL(config.PublicURL)
	if err != nil {
		return nil, err
	}
	store, err := keys.Open(config.KeysDir)
	if err != nil {
		return nil, err
	}
	if len(config.Sources)+len(config.Scenarios) == 0 {
		config.Sources = []string{"default"}
	}
	if slices.Contains(config.Scenarios, nil) {
		return nil, errors.New("one of Config.Scenarios is nil")
	}
	loader := scenarios.Loader{Seed: config.Seed}
	sources, err := watch.Load(config.Sources, config.Scenarios, cmp.Or[io.Reader](config.Stdin, os.Stdin), loader)
	if err != nil {
		return nil, err
	}
	logger := cmp.Or(config.Logger, slog.New(slog.DiscardHandler))
	s := &Simulator{
		guard: control.Guard{
			AdminToken: cmp.Or(config.AdminToken, rand.Text()), TrustsLoopback: config.AdminToken == "", TrustsAll: config.AdminToken == "" && config.OpenControl,
			PublicURL: publicURL, AllowedHosts: slices.Clone(config.AllowedHosts),
		},
	}
	s.process = state.NewProcess(state.Config{
		Keys: store, Logger: logger, PublicURL: strings.TrimRight(config.PublicURL, "/"), Seed: config.Seed, ClientCAs: config.ClientCAs,
		JournalSize: max(0, cmp.Or(config.JournalSize, DefaultJournalSize)), SandboxIdle: cmp.Or(config.SandboxIdle, time.Hour),
	}, sources.Scenarios())
	if config.Watch {
		s.watching.Go(func() { sources.Watch(s.process.Root.Running.Done(), logger, s.process.Reload) })
	}
	return s, nil
}

func parsePublicURL(text string) (*url.URL, error) {
	if text == "" {
		return nil, nil
	}
	parsed, err := url.Parse(text)
	if err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" || parsed.Host == "" || strings.ContainsAny(text, "?#@") {
		return nil, fmt.Errorf("the public URL %q is not of the form http://host:port or https://host/path", secret.URL(text))
	}
	return parsed, nil
}

// AdminToken returns the bearer token of the control API: that of [Config], or else a random one.
func (s *Simulator) AdminToken() string { return s.guard.AdminToken }

// Close ends hung and delayed requests, journal streams and sandboxes, and stops watching files.
// Call it before shutting the server down, which would wait for them.
func (s *Simulator) Close() {
	s.process.Close()
	s.watching.Wait()
}

// Scenarios returns the scenarios as they now stand. The first is also served at the root.
func (s *Simulator) Scenarios() []*scenarios.Scenario {
	var all []*scenarios.Scenario
	for _, m := range s.process.Root.Snapshot().MVPDs {
		all = append(all, m.Scenario)
	}
	return all
}

// Decide explains what a scenario says to a question at a time, with no server. Logins and faults
// play no part. The error is that of an address that cannot be read; a Deny is a result.
func Decide(scenario *scenarios.Scenario, question client.Question, now time.Time) (scenarios.Verdict, error) {
	return pdp.Decide(scenario, question, now)
}
