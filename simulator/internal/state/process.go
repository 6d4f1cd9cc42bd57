// Package state holds what a running simulator knows: the root, its sandboxes, and the immutable
// snapshots that requests see. Every change is one swap of a snapshot, so it applies whole or not at all.
package state

import (
	"crypto/x509"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/coverage"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// Config is what a process is started with. Every field is required but PublicURL, Seed and ClientCAs.
type Config struct {
	Keys        *keys.Store
	Logger      *slog.Logger
	PublicURL   string
	Seed        *int64
	ClientCAs   *x509.CertPool
	JournalSize int
	SandboxIdle time.Duration
}

// Process is a root simulator and its sandboxes.
type Process struct {
	Config
	Root *Instance
	Work *limits.Work
	// Paths is shared, so that one search runs at a time and copies of a scenario need none of their own.
	Paths *coverage.Cache
	// Totals count the paths that were taken anywhere since the process started.
	Totals *coverage.Totals
	// Findings are those of every audit since the process started.
	Findings *audit.History
	// TLSChain holds the certificates of the listener, in DER, once it serves TLS.
	TLSChain atomic.Pointer[[][]byte]

	// named are the MVPDs that the process started with, which alone have labels of their own in the metrics.
	named  []scenarios.MVPDID
	epochs atomic.Uint64
	// evictionWarnings holds the time.Time of the last warning for each limits.StoreName.
	evictionWarnings sync.Map
	hanging          sync.RWMutex

	mu        sync.RWMutex
	sandboxes map[string]*Instance // nil once closed
	moves     Moves
}

// NewProcess starts with scenarios of distinct ids.
func NewProcess(config Config, all []*scenarios.Scenario) *Process {
	p := &Process{Config: config, Work: limits.NewWork(), Paths: coverage.NewCache(), Totals: &coverage.Totals{}, sandboxes: map[string]*Instance{}, moves: Moves{}}
	for _, scenario := range all {
		p.named = append(p.named, scenario.MVPD.ID)
	}
	p.Findings = audit.NewHistory(config.Logger)
	p.Root = p.newInstance("", all)
	return p
}

// Close ends the hung requests and the streams, and removes the sandboxes. The root still answers.
func (p *Process) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, sandbox := range p.sandboxes {
		sandbox.discard()
	}
	p.sandboxes = nil
	p.Root.stop()
	p.hanging.Lock()
	defer p.hanging.Unlock()
}

func refuse(status int, format string, args ...any) error {
	return &limits.Refusal{Status: status, Detail: fmt.Sprintf(format, args...)}
}
