// Package state holds what a running simulator knows: the root, its sandboxes, and the immutable
// snapshots that requests see. Every change is one swap of a snapshot, so it applies whole or not at all.
package state

import (
	"bytes"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
)

// What all sandboxes and the root share.
const (
	journalBytes = 64 << 20
	storedBytes  = 48 << 20
)

// Config is what a process is started with. Every field is required but PublicURL and Seed.
type Config struct {
	Keys        *keys.Store
	Backchannel *broker.Backchannel
	Logger      *slog.Logger
	PublicURL   string
	Seed        *int64
	JournalSize int
	SandboxIdle time.Duration
}

// Process is a root simulator and its sandboxes.
type Process struct {
	Root *Instance
	// Paths is shared, so that one search runs at a time and copies of a scenario need none of their own.
	Paths *paths.Cache
	// TLSChain holds the certificates of the listener, in DER, once it serves TLS.
	TLSChain atomic.Pointer[[][]byte]

	config   Config
	named    []scenarios.MVPDID
	journals *limits.Budget
	stored   *limits.Budget
	bodies   exchange.Bodies
	work     *limits.Work
	gate     *limits.Gate
	ledger   ledger
	epochs   atomic.Uint64
	// parsingSmall is entered while a small body is read as YAML, which takes many times its size in memory.
	parsingSmall limits.Lane

	mu        sync.RWMutex
	sandboxes map[string]*Instance // nil once closed
}

// NewProcess starts with scenarios of distinct ids.
func NewProcess(config Config, all []*scenarios.Scenario) *Process {
	p := &Process{
		config: config, journals: limits.NewBudget(journalBytes), stored: limits.NewBudget(storedBytes),
		parsingSmall: make(limits.Lane, 4), work: limits.NewWork(),
		sandboxes: map[string]*Instance{}, Paths: paths.NewCache(),
	}
	p.gate = limits.NewGate(p.work.Gauge, config.Logger)
	for _, scenario := range all {
		p.named = append(p.named, scenario.MVPD.ID)
	}
	p.Root = p.newInstance("", fromFiles(all))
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
}

// Loaded is a scenario as it was loaded, before any change.
type Loaded struct {
	*scenarios.Scenario
	cost *cost // nil for one from a file
}

func fromFiles(all []*scenarios.Scenario) []Loaded {
	loaded := make([]Loaded, len(all))
	for i, scenario := range all {
		loaded[i].Scenario = scenario
	}
	return loaded
}

// Upload reads a scenario that came over the control API.
func (p *Process) Upload(text []byte) (Loaded, error) {
	done, err := p.throttle(text)
	if err != nil {
		return Loaded{}, err
	}
	defer done()
	scenario, err := scenarios.Loader{Seed: p.config.Seed}.Upload(text)
	if err != nil {
		return Loaded{}, err
	}
	// Aliases make the text a poor measure of the scenario, and JSON has none.
	expanded, err := scenario.MarshalJSON()
	return Loaded{scenario, &cost{bytes: memoryForScenario(expanded), subscribers: scenario.Subscribers.Len()}}, err
}

// throttle lets large texts be parsed one at a time, and only while there is memory for that. A few small ones pass them.
func (p *Process) throttle(text []byte) (done func(), err error) {
	const (
		small = 16 << 10
		// forAliases is what all that aliases may add takes at worst.
		forAliases = 32 << 20
	)
	need := int64(limits.TreePerByte * len(text))
	if anchor := bytes.IndexByte(text, '&'); anchor >= 0 && bytes.IndexByte(text[anchor:], '*') >= 0 {
		need += forAliases
	}
	if need <= limits.TreePerByte*small {
		p.parsingSmall.Enter()
		return p.parsingSmall.Leave, nil
	}
	p.work.Large.Enter()
	if !p.work.Gauge.Fits(need) {
		p.work.Large.Leave()
		return nil, LimitError("the simulator is too near its memory limit to read a text of this size: delete scenarios or sandboxes, or give it more memory")
	}
	return p.work.Large.Leave, nil
}
