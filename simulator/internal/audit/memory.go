package audit

import (
	"cmp"
	"hash/maphash"
	"strings"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// key is the hash of what a table's entry is about. So the tables keep no token, and no long text of a client's choosing.
type key uint64

// tables are what the rules remember of earlier calls, for the whole process. They forget what was used
// longest ago, so a rule must take a missing entry in the caller's favour.
type tables struct {
	clients         *lru.Cache[key, clientState]
	registrations   *lru.Cache[key, registrations]
	accessTokens    *lru.Cache[key, accessToken]
	tokensInUse     *lru.Cache[key, tokensInUse]
	polls           *lru.Cache[key, poll]
	mediaTokens     *lru.Cache[key, mediaToken]
	fetches         *lru.Cache[key, fetches]
	logins          *lru.Cache[key, login]
	unopenedLogouts *lru.Cache[key, client.EntryID]
	failures        *lru.Cache[key, failure]
	throttles       *lru.Cache[key, throttle]
}

func newTables() *tables {
	return &tables{
		clients: newTable[clientState](), registrations: newTable[registrations](),
		accessTokens: newTable[accessToken](), tokensInUse: newTable[tokensInUse](),
		polls: newTable[poll](), mediaTokens: newTable[mediaToken](),
		fetches: newTable[fetches](),
		logins:  newTable[login](), unopenedLogouts: newTable[client.EntryID](),
		failures: newTable[failure](), throttles: newTable[throttle](),
	}
}

func newTable[V any]() *lru.Cache[key, V] {
	const size = 10_000
	table, _ := lru.New[key, V](size) // it fails only for a size below 1
	return table
}

// memory is one audit's view of the tables. Its keys have a seed of their own, so it sees no other audit's entries.
type memory struct {
	*tables
	seed maphash.Seed
	// mu makes one step of reading and changing the tables for a call.
	mu sync.Mutex
}

func newMemory(shared *tables) *memory { return &memory{tables: shared, seed: maphash.MakeSeed()} }

func (m *memory) key(parts ...string) key {
	var h maphash.Hash
	h.SetSeed(m.seed)
	for _, part := range parts {
		h.WriteString(part)
		h.WriteByte(0)
	}
	return key(h.Sum64())
}

func (m *memory) deviceKey(c call) key { return m.key(c.serviceProvider(), string(c.Entry.Device)) }

// judge remembers a call, and tries each rule that is about its kind and is not expected to be broken.
func (m *memory) judge(c call, expected ruleSet) (exercised ruleSet, breaches []breach) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if c.kind == appCall {
		m.noteClient(c)
		m.noteMediaTokens(c)
		m.noteAccessToken(c)
		c.poll = m.notePoll(c)
		m.noteLogin(c)
	}
	if c.kind&(appCall|brokerQuery|brokerLogin) != 0 {
		c.repeat = m.noteRepeat(c)
	}
	for i, r := range rules {
		if r.about&c.kind == 0 || expected&only(i) != 0 {
			continue
		}
		v := r.judge(m, c)
		if v.exercised {
			exercised |= only(i)
		}
		if v.breach != "" {
			breaches = append(breaches, breach{subject{rule: r, client: cmp.Or(v.blamed, c.client)}, publishable(v.breach), c.entry})
		}
	}
	return exercised, breaches
}

// publishable keeps secrets out of the findings and the log, and a client from filling them with its own text.
func publishable(message string) string {
	const longest = 400
	return strings.Clone(text.Clip(secret.Text(message), longest))
}

// recent is the latest few keys, newest first.
type recent [4]key

func (r recent) with(newest key) recent { return recent{newest, r[0], r[1], r[2]} }
