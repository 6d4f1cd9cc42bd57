package audit

import (
	"hash/maphash"
	"strings"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// key is the hash of what a table's entry is about. So the tables keep no token, and no text of a client's choosing.
type key uint64

// memory is what the rules remember of earlier calls. The tables forget what was used longest ago, so a
// rule must take a missing entry in the caller's favour.
type memory struct {
	seed   maphash.Seed
	tables []func()

	// mu makes one step of reading and changing the tables for a call.
	mu             sync.Mutex
	clients        table[clientState]
	registrations  table[registrations]
	accessTokens   table[accessToken]
	tokensInUse    table[tokensInUse]
	codes          table[codeState]
	mediaTokens    table[mediaToken]
	configurations table[fetches]
	permits        table[fetches]
	// logins has the id of the entry at which a viewer last began a login or a logout.
	logins   table[client.EntryID]
	failures failures
}

type table[V any] struct{ *limits.Store[key, V] }

func newTable[V any](m *memory, account *limits.Account) table[V] {
	const mostEntries = 20_000
	t := table[V]{limits.NewStore[key, V](account, "audit", mostEntries)}
	m.tables = append(m.tables, func() { t.DeleteFunc(func(key, V) bool { return true }) })
	return t
}

// put charges every entry alike: none holds more than a few times and a client's id.
func (t table[V]) put(k key, value V) { t.Put(k, value, longestClient, time.Time{}) }

func newMemory(account *limits.Account) *memory {
	m := &memory{seed: maphash.MakeSeed()}
	m.clients = newTable[clientState](m, account)
	m.registrations = newTable[registrations](m, account)
	m.accessTokens = newTable[accessToken](m, account)
	m.tokensInUse = newTable[tokensInUse](m, account)
	m.codes = newTable[codeState](m, account)
	m.mediaTokens = newTable[mediaToken](m, account)
	m.configurations = newTable[fetches](m, account)
	m.permits = newTable[fetches](m, account)
	m.logins = newTable[client.EntryID](m, account)
	m.failures.table = newTable[series](m, account)
	return m
}

func (m *memory) key(parts ...string) key {
	var h maphash.Hash
	h.SetSeed(m.seed)
	for _, part := range parts {
		h.WriteString(part)
		h.WriteByte(0)
	}
	return key(h.Sum64())
}

func (m *memory) clear() {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, empty := range m.tables {
		empty()
	}
}

// breaches remembers a call, and tries each rule that is about its kind.
func (m *memory) breaches(c call) (all []breach) {
	switch c.kind {
	case appCall:
		m.mu.Lock()
		defer m.mu.Unlock()
		m.noteClient(c)
		m.noteLogin(c)
		m.noteMediaTokens(c)
		c.refusedToken = m.noteAccessToken(c)
		c.poll = m.notePoll(c)
		c.repeat = m.noteRepeat(c)
	case brokerQuery, brokerLogin:
		// Until something fails, a load test's queries take no lock.
		if c.outcome != succeeded || m.failures.any.Load() {
			m.mu.Lock()
			defer m.mu.Unlock()
			c.repeat = m.noteRepeat(c)
		}
	}
	for _, r := range rules() {
		if r.about&c.kind == 0 {
			continue
		}
		if message := r.broken(m, c); message != "" {
			all = append(all, breach{subject{rule: r, client: m.blame(r, c)}, clip(message), c.entry})
		}
	}
	return all
}

// blame names the client whose finding a breach belongs to. An app that registers at every start is a new
// client each time, so for that rule it goes by its first.
func (m *memory) blame(r *rule, c call) client.AppClientID {
	if r.id == ruleRegisterOnce {
		known, _ := m.registrations.Get(m.registrationsKey(c))
		return known.first
	}
	return c.client
}

// recent is the latest few keys, newest first.
type recent [4]key

func (r recent) with(newest key) recent { return recent{newest, r[0], r[1], r[2]} }

// own copies an id that may be a part of a request's body, which it would otherwise keep alive.
func own(id client.AppClientID) client.AppClientID {
	return client.AppClientID(strings.Clone(string(id)))
}
