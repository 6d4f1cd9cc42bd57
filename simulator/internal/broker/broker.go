// Package broker is the programmer's side: a broker that speaks Adobe Pass REST API V2. It is a true
// enforcement point, and learns about viewers and their rights only through an MVPD's wire protocols.
package broker

import (
	"crypto/rand"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

const (
	maxStored  = 100_000
	maxReports = 10_000
)

// Broker is the state of one simulator's broker. Its times are on the simulator's clock.
type Broker struct {
	backchannel *Backchannel
	// serial numbers profiles and passes.
	serial atomic.Uint64

	accessTokens *limits.Store[string, accessToken]
	attempts     *limits.Store[string, attempt]
	farewells    *limits.Store[string, farewell]
	profiles     *limits.Store[profileKey, *profile]
	permits      *limits.Store[permitKey, permit]

	// mu makes one step of reading and then changing the stores below.
	mu          sync.Mutex
	sessions    *limits.Store[string, session]
	allowances  *limits.Store[string, allowance]
	passes      *limits.Store[uint64, pass]
	holders     *limits.Store[holder, uint64]
	mediaTokens *limits.Store[string, issuedToken]
	reports     *limits.Store[int64, client.Report]
	reported    int64
}

// New returns a broker that knows no client and no viewer.
func New(account *limits.Account, backchannel *Backchannel) *Broker {
	return &Broker{
		backchannel:  backchannel,
		accessTokens: limits.NewStore[string, accessToken](account, "access_tokens", maxStored),
		attempts:     limits.NewStore[string, attempt](account, "attempts", maxStored),
		farewells:    limits.NewStore[string, farewell](account, "farewells", maxStored),
		profiles:     limits.NewStore[profileKey, *profile](account, "profiles", maxStored),
		permits:      limits.NewStore[permitKey, permit](account, "permits", maxStored),
		sessions:     limits.NewStore[string, session](account, "sessions", maxStored),
		allowances:   limits.NewStore[string, allowance](account, "allowances", maxStored),
		passes:       limits.NewStore[uint64, pass](account, "passes", maxStored),
		holders:      limits.NewStore[holder, uint64](account, "holders", maxStored),
		mediaTokens:  limits.NewStore[string, issuedToken](account, "media_tokens", maxStored),
		reports:      limits.NewStore[int64, client.Report](account, "reports", maxReports),
	}
}

// newUUID returns a random UUID.
func newUUID() string {
	var u [16]byte
	rand.Read(u[:])
	u[6], u[8] = u[6]&0x0f|0x40, u[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", u[:4], u[4:6], u[6:8], u[8:10], u[10:])
}

// span is a lifetime.
type span struct {
	start  time.Time
	length time.Duration
}

func (s span) end() time.Time { return s.start.Add(s.length) }

func (s span) over(now time.Time) bool { return !now.Before(s.end()) }

// setText sets a text of a type that this package has no business naming, such as a subscriber's id.
func setText[T ~string](target *T, text string) { *target = T(text) }
