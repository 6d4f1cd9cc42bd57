// Package broker is the core of the programmer's side: clients, sessions, profiles, decisions and passes.
// It takes and returns values. Package restv2 serves it as Adobe Pass REST API V2, and package upstream
// speaks to the MVPDs. It has an MVPD's [Settings] and not its scenario, so all that it knows of viewers
// and their rights is what logins and a [PDP] tell it.
package broker

import (
	"crypto/rand"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

const (
	maxStored  = 100_000
	maxReports = 10_000
)

// Broker is the state of one simulator's broker. Its times are on the simulator's clock.
type Broker struct {
	keys *keys.Store
	// serial numbers logins and passes.
	serial atomic.Uint64
	// tokenKey signs access tokens.
	tokenKey []byte

	accessTokens    *limits.Store[string, accessToken]
	revokedClients  *limits.Store[client.AppClientID, struct{}]
	attempts        *limits.Store[string, Attempt]
	logouts         *limits.Store[string, PendingLogout]
	partnerRequests *limits.Store[string, PartnerRequest]
	permits         *limits.Store[permitKey, permit]
	aliasesInUse    *limits.Store[string, scenarios.MVPDID]

	// mu is held from reading an entry of the stores below until what follows from it is written.
	mu          sync.Mutex
	logins      *limits.Store[loginKey, *login]
	sessions    *limits.Store[client.SessionCode, Session]
	codes       *limits.Store[deviceKey, client.SessionCode]
	allowances  *limits.Store[string, allowance]
	passes      *limits.Store[uint64, pass]
	holders     *limits.Store[holder, holding]
	mediaTokens *limits.Store[string, issuedToken]
	reports     *limits.Store[int64, client.Report]
	reported    int64
}

// New returns a broker that knows no client and no viewer.
func New(owner limits.Owner, keys *keys.Store) *Broker {
	return &Broker{
		keys:            keys,
		tokenKey:        []byte(rand.Text() + rand.Text()),
		accessTokens:    limits.NewStore[string, accessToken](owner, "access_tokens", maxStored),
		revokedClients:  limits.NewStore[client.AppClientID, struct{}](owner, "revoked_clients", maxStored),
		attempts:        limits.NewStore[string, Attempt](owner, "attempts", maxStored),
		logouts:         limits.NewStore[string, PendingLogout](owner, "logouts", maxStored),
		partnerRequests: limits.NewStore[string, PartnerRequest](owner, "partner_requests", maxStored),
		permits:         limits.NewStore[permitKey, permit](owner, "permits", maxStored),
		aliasesInUse:    limits.NewStore[string, scenarios.MVPDID](owner, "aliases", maxAliasesInUse),
		logins:          limits.NewStore[loginKey, *login](owner, "profiles", maxStored),
		sessions:        limits.NewStore[client.SessionCode, Session](owner, "sessions", maxStored),
		codes:           limits.NewStore[deviceKey, client.SessionCode](owner, "codes", maxStored),
		allowances:      limits.NewStore[string, allowance](owner, "allowances", maxStored),
		passes:          limits.NewStore[uint64, pass](owner, "passes", maxStored),
		holders:         limits.NewStore[holder, holding](owner, "holders", maxStored),
		mediaTokens:     limits.NewStore[string, issuedToken](owner, "media_tokens", maxStored),
		reports:         limits.NewStore[int64, client.Report](owner, "reports", maxReports),
	}
}

// Caller is who makes a call, about which MVPD, and when.
type Caller struct {
	// MVPDs are all that the broker is set up for. MVPD is nil for a call that names none.
	MVPDs Directory
	MVPD  *MVPD

	ServiceProvider string
	Client          client.AppClientID
	Device          Device
	PassIdentity    PassIdentity
	SignOns         []SignOn
	Partner         PartnerStatus

	Trace client.Trace
	Now   time.Time
}

// Span is a lifetime.
type Span struct {
	Start  time.Time
	Length time.Duration
}

// End is the first moment at which the lifetime is over.
func (s Span) End() time.Time { return s.Start.Add(s.Length) }

func (s Span) over(now time.Time) bool { return !now.Before(s.End()) }
