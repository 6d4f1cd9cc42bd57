// Package broker is the core of the programmer's side: clients, sessions, profiles, decisions and passes.
// It takes and returns values. Package restv2 serves it as Adobe Pass REST API V2, and package upstream
// speaks to the MVPDs. It has an MVPD's [Settings] and not its scenario, so all that it knows of viewers
// and their rights is what logins and a [PDP] tell it.
package broker

import (
	"crypto/rand"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// How many entries a store holds. Logins and logouts that are under way are the largest, and soon over.
const (
	maxStored  = 100_000
	maxPending = 20_000
	maxReports = 10_000
	// maxAliasesInUse bounds the work of listing a device's profiles.
	maxAliasesInUse = 1000
)

// Broker is the state of one simulator's broker. Its times are on the simulator's clock.
type Broker struct {
	keys *keys.Store
	// id marks the media tokens that this broker issues.
	id string
	// tokenKey signs access tokens.
	tokenKey []byte
	// serial numbers logins and passes.
	serial atomic.Uint64

	accessTokens    *limits.Store[string, accessToken]
	attempts        *limits.Store[string, Attempt]
	logouts         *limits.Store[string, PendingLogout]
	partnerRequests *limits.Store[string, Attempt]
	permits         *limits.Store[permitKey, permit]
	aliasesInUse    *limits.Store[string, scenarios.MVPDID]
	sightings       *limits.Store[DeviceID, sighting]

	// mu guards the maps below, and is held from reading an entry of the stores below until what follows from it is written.
	mu       sync.Mutex
	logins   *limits.Store[holder, []*login]
	sessions *limits.Store[SessionCode, Session]
	codes    *limits.Store[holder, SessionCode]
	reports  *limits.Store[int64, Report]
	reported int64

	// Each entry of these stands for a refusal, which an eviction would lift. At maxStored entries they take no more.
	revoked    map[ClientID]bool
	allowances map[netip.Addr]allowance
	passes     map[holder]*pass
	// usedTokens has the end of each media token that was used, by its nonce.
	usedTokens map[string]time.Time
}

// New returns a broker that knows no client and no viewer.
func New(owner limits.Owner, keys *keys.Store) *Broker {
	return &Broker{
		keys:            keys,
		id:              rand.Text(),
		tokenKey:        []byte(rand.Text() + rand.Text()),
		accessTokens:    limits.NewStore[string, accessToken](owner, "access_tokens", maxStored),
		attempts:        limits.NewStore[string, Attempt](owner, "attempts", maxPending),
		logouts:         limits.NewStore[string, PendingLogout](owner, "logouts", maxPending),
		partnerRequests: limits.NewStore[string, Attempt](owner, "partner_requests", maxPending),
		permits:         limits.NewStore[permitKey, permit](owner, "permits", maxStored),
		aliasesInUse:    limits.NewStore[string, scenarios.MVPDID](owner, "aliases", maxAliasesInUse),
		sightings:       limits.NewStore[DeviceID, sighting](nil, "devices", maxSightings),
		logins:          limits.NewStore[holder, []*login](owner, "profiles", maxStored),
		sessions:        limits.NewStore[SessionCode, Session](owner, "sessions", maxPending),
		codes:           limits.NewStore[holder, SessionCode](owner, "codes", maxPending),
		reports:         limits.NewStore[int64, Report](owner, "reports", maxReports),
		revoked:         map[ClientID]bool{},
		allowances:      map[netip.Addr]allowance{},
		passes:          map[holder]*pass{},
		usedTokens:      map[string]time.Time{},
	}
}

// Caller is who makes a call, about which MVPD, and when.
type Caller struct {
	// MVPDs are all that the broker is set up for. MVPD is nil for a call that names none.
	MVPDs Directory
	MVPD  *MVPD

	ServiceProvider string
	Client          ClientID
	Device          Device
	PassIdentity    PassIdentity
	SignOns         []SignOn
	Partner         PartnerStatus

	// Trace ties together the journal's entries of one call.
	Trace string
	Now   time.Time
}

// holder is who may have a code, a login or a pass: a device, or else an identity. Its names are in lower case.
type holder struct {
	kind                  ProfileKind
	serviceProvider, mvpd string
	device                DeviceID
	identity              string
}

func (c *Caller) deviceAt(m *MVPD, kind ProfileKind) holder {
	return holder{kind: kind, serviceProvider: strings.ToLower(c.ServiceProvider), mvpd: m.key(), device: c.Device.ID}
}

// Span is a lifetime.
type Span struct {
	Start  time.Time
	Length time.Duration
}

// End is the first moment at which the lifetime is over.
func (s Span) End() time.Time { return s.Start.Add(s.Length) }

func (s Span) over(now time.Time) bool { return !now.Before(s.End()) }
