package exchange

import (
	"encoding/json"
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
)

// Record is an exchange as its observers see it. They must keep neither it nor its Request or Reply.
// The bytes of both bodies never change, and may be kept.
type Record struct {
	Route
	// Request's body has been read into Body.
	Request *http.Request
	Body    []byte
	// Unread is true for a request that no handler saw, as when it was cut off before its body.
	Unread bool
	// Arrived is the real time at which the request came, and Now the clock's reading then.
	Arrived, Now time.Time
	// Entry is for the handler to fill in with what only it knows. The journal adds the id, and keeps
	// the entry of a finished exchange, so the observers after it must change nothing.
	Entry *client.Entry
	// App is filled in for a call of the broker.
	App AppCall
	// Reply is the answer that is about to be sent, or nil when the client gets none.
	Reply *fault.Reply
	// NewEffect is set when faults have fired of which the observers have not yet been told.
	NewEffect *fault.Effect
}

// AppCall is what the broker read from a call and gave it, beyond what the entry shows.
type AppCall struct {
	// DeviceInfo has the fields of X-Device-Info, and is nil unless that is the base64 of a JSON object.
	DeviceInfo map[string]json.RawMessage
	// Pass is the temporary pass that the call names, by its id or an alias, or nil.
	Pass            *scenarios.TempPass
	HasPassIdentity bool
	// Resources are as they were sent, where a result names only the channel of an MRSS resource.
	Resources []string
	// Suspect is why broker.strict would have refused a call that was served.
	Suspect string
	// TokenExpired is true when the call was refused only because its access token had expired.
	TokenExpired bool

	// The rest is in the answer, which a fault may yet spoil.
	AccessToken         string
	AccessTokenLifetime time.Duration
	MediaTokens         []string
	Profiles            int
	LogoutURL           bool
}

// Observer is told of each exchange when it is finished, before its answer is sent.
type Observer interface {
	Finished(*Record)
}

// WaitObserver is an [Observer] that is also told when an exchange begins to wait on a fault or an MVPD.
type WaitObserver interface {
	Waiting(*Record)
}

// showWaiting comes before every wait. It lets other large requests go on.
func (x *Exchange) showWaiting() {
	x.endWork()
	x.Entry.Pending = true
	x.notify(func(o Observer) {
		if waiting, ok := o.(WaitObserver); ok {
			waiting.Waiting(&x.Record)
		}
	})
	x.Entry.Pending = false
}

func (x *Exchange) record() {
	if x.Effect.Hides() {
		x.Entry.Results = nil
	}
	if x.Effect.Hides() || x.Reply == nil {
		x.Entry.Outcomes = nil
	}
	entry := x.Entry
	if len(entry.Results) > 0 {
		first := &entry.Results[0]
		entry.Resource, entry.Decision, entry.Reason = first.Resource, first.Decision, first.Reason
		entry.Obligations, entry.Explanation = first.Obligations, first.Explanation
	}
	x.notify(func(o Observer) { o.Finished(&x.Record) })
}

func (x *Exchange) notify(tell func(Observer)) {
	x.Entry.DurationMS = milliseconds(time.Since(x.Arrived))
	if x.MVPD != nil {
		x.Entry.MVPD = x.MVPD.Scenario.MVPD.ID
	}
	for _, observer := range x.Observers {
		tell(observer)
	}
	if x.MVPD != nil && x.MVPD.Observer != nil {
		tell(x.MVPD.Observer)
	}
	x.NewEffect = nil
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
