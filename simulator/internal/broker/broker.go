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
	account     *limits.Account
	// serial numbers profiles and passes.
	serial atomic.Uint64

	accessTokens *limits.Map[string, accessToken]
	attempts     *limits.Map[string, attempt]
	farewells    *limits.Map[string, farewell]
	profiles     *limits.Map[profileKey, *profile]
	permits      *limits.Map[permitKey, permit]

	// mu makes one step of reading and then changing the stores below.
	mu          sync.Mutex
	sessions    *limits.Map[string, session]
	allowances  *limits.Map[string, allowance]
	passes      *limits.Map[uint64, pass]
	holders     *limits.Map[holder, uint64]
	mediaTokens *limits.Map[string, issuedToken]
	reports     *limits.Map[int64, client.Report]
	reported    int64
}

// New returns a broker that knows no client and no viewer. It takes the account over.
func New(account *limits.Account, backchannel *Backchannel) *Broker {
	return &Broker{
		backchannel: backchannel, account: account,
		accessTokens: limits.NewMap[string, accessToken](account, maxStored),
		attempts:     limits.NewMap[string, attempt](account, maxStored),
		farewells:    limits.NewMap[string, farewell](account, maxStored),
		profiles:     limits.NewMap[profileKey, *profile](account, maxStored),
		permits:      limits.NewMap[permitKey, permit](account, maxStored),
		sessions:     limits.NewMap[string, session](account, maxStored),
		allowances:   limits.NewMap[string, allowance](account, maxStored),
		passes:       limits.NewMap[uint64, pass](account, maxStored),
		holders:      limits.NewMap[holder, uint64](account, maxStored),
		mediaTokens:  limits.NewMap[string, issuedToken](account, maxStored),
		reports:      limits.NewMap[int64, client.Report](account, maxReports),
	}
}

// Close forgets everything.
func (b *Broker) Close() { b.account.Close() }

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
