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
	"github.com/mvpdsim/mvpdsim/simulator/internal/bounded"
)

const (
	maxStored  = 100_000
	maxReports = 10_000
)

// Broker is the state of one simulator's broker. Its times are on the simulator's clock.
type Broker struct {
	backchannel *Backchannel
	account     *bounded.Account
	// serial numbers profiles and passes.
	serial atomic.Uint64

	accessTokens *bounded.Map[string, accessToken]
	attempts     *bounded.Map[string, attempt]
	farewells    *bounded.Map[string, farewell]
	profiles     *bounded.Map[profileKey, *profile]
	permits      *bounded.Map[permitKey, permit]

	// mu makes one step of reading and then changing the stores below.
	mu          sync.Mutex
	sessions    *bounded.Map[string, session]
	allowances  *bounded.Map[string, allowance]
	passes      *bounded.Map[uint64, pass]
	holders     *bounded.Map[holder, uint64]
	mediaTokens *bounded.Map[string, issuedToken]
	reports     *bounded.Map[int64, client.Report]
	reported    int64
}

// New returns a broker that knows no client and no viewer. It takes the account over.
func New(account *bounded.Account, backchannel *Backchannel) *Broker {
	return &Broker{
		backchannel: backchannel, account: account,
		accessTokens: bounded.NewMap[string, accessToken](account, maxStored),
		attempts:     bounded.NewMap[string, attempt](account, maxStored),
		farewells:    bounded.NewMap[string, farewell](account, maxStored),
		profiles:     bounded.NewMap[profileKey, *profile](account, maxStored),
		permits:      bounded.NewMap[permitKey, permit](account, maxStored),
		sessions:     bounded.NewMap[string, session](account, maxStored),
		allowances:   bounded.NewMap[string, allowance](account, maxStored),
		passes:       bounded.NewMap[uint64, pass](account, maxStored),
		holders:      bounded.NewMap[holder, uint64](account, maxStored),
		mediaTokens:  bounded.NewMap[string, issuedToken](account, maxStored),
		reports:      bounded.NewMap[int64, client.Report](account, maxReports),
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
