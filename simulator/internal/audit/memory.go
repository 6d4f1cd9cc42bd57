package audit

import (
	"hash/maphash"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// key is the hash of what a table's entry is about. So the tables keep no token, and no long text of a client's choosing.
type key uint64

// tables are what the rules remember of earlier calls, for the whole process. They forget what was used
// longest ago, so a rule must take a missing entry in the caller's favour.
type tables struct {
	clients         *simplelru.LRU[key, clientState]
	registrations   *simplelru.LRU[key, registrations]
	accessTokens    *simplelru.LRU[key, accessToken]
	tokensInUse     *simplelru.LRU[key, tokensInUse]
	polls           *simplelru.LRU[key, poll]
	mediaTokens     *simplelru.LRU[key, mediaToken]
	fetches         *simplelru.LRU[key, fetches]
	logins          *simplelru.LRU[key, login]
	unopenedLogouts *simplelru.LRU[key, client.EntryID]
	failures        *simplelru.LRU[key, failure]
	throttles       *simplelru.LRU[key, throttle]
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

func newTable[V any]() *simplelru.LRU[key, V] {
	const size = 10_000
	table, _ := simplelru.NewLRU[key, V](size, nil) // it fails only for a size below 1
	return table
}

// memory is one audit's view of the tables. Its keys have a seed of their own, so it sees no other audit's entries.
type memory struct {
	*tables
	seed maphash.Seed
}

// key hashes its parts as one text. Callers join keys with ^, which is sound only for unrelated hashes.
func (m *memory) key(parts ...string) key {
	var h maphash.Hash
	h.SetSeed(m.seed)
	for _, part := range parts {
		h.WriteString(part)
		h.WriteByte(0)
	}
	return key(h.Sum64())
}

// recent is the latest few keys, newest first.
type recent [4]key

func (r recent) with(newest key) recent { return recent{newest, r[0], r[1], r[2]} }
