package client

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"iter"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// EntryID numbers the entries of one journal, from 1.
type EntryID int64

// Trace links a call of the broker with the requests that it made to the MVPD.
type Trace string

// EndpointUnknown is the endpoint of an entry whose request no route took. No fault can name it.
const EndpointUnknown scenarios.Endpoint = "unknown"

// DeviceID names a device, as its app does in AP-Device-Identifier.
type DeviceID string

// AppClientID is the client_id that an app got when it registered with the broker.
type AppClientID string

// SessionCode is the code of a login session, which a viewer types on a second screen.
type SessionCode string

// ErrorAction is what one of the broker's errors tells the app to do, such as "retry".
type ErrorAction string

// Entry is one exchange, as the simulator saw it.
type Entry struct {
	ID EntryID `json:"id"`
	// Time is the real time at which the request came. Clock is the simulator's, once it has been moved.
	Time     time.Time          `json:"time"`
	Clock    time.Time          `json:"clock,omitzero"`
	MVPD     scenarios.MVPDID   `json:"mvpd,omitempty"`
	Endpoint scenarios.Endpoint `json:"endpoint"`
	Method   string             `json:"method"`
	Path     string             `json:"path"`
	// Status is the HTTP status, or 0 when none was sent.
	Status int `json:"status,omitempty"`
	// Pending is true while the request is delayed or hangs.
	Pending bool `json:"pending,omitempty"`

	// Subscriber is the id or, when it is nobody's, what the request called the subject.
	Subscriber subscribers.ID `json:"subscriber,omitempty"`
	Requestor  string         `json:"requestor,omitempty"`
	IP         netip.Addr     `json:"ip,omitzero"`

	// These five are those of the first result. Only Resource is set when a failure took the answer's place.
	Resource    string                   `json:"resource,omitempty"`
	Decision    scenarios.Decision       `json:"decision,omitempty"`
	Reason      scenarios.Reason         `json:"reason,omitempty"`
	Obligations []scenarios.ObligationID `json:"obligations,omitzero"`
	Explanation []scenarios.Check        `json:"explanation,omitempty"`
	// Results has one verdict for each requested resource.
	Results []scenarios.Verdict `json:"results,omitempty"`
	// Departures lists what was accepted although it is wrong, and what was left out of the decision.
	Departures []string `json:"departures,omitempty"`
	// SchemaDepartures is the number of leading Departures that break the XACML schema, and that a strict MVPD refuses.
	SchemaDepartures int `json:"schema_departures,omitempty"`
	// Note says in a sentence what happened, or why the request was refused.
	Note string `json:"note,omitempty"`

	// Faults names every fault that fired. Fault is the one that decided the Failure, or else the first.
	Fault      string                `json:"fault,omitempty"`
	Faults     []string              `json:"faults,omitempty"`
	Failure    scenarios.FailureKind `json:"failure,omitempty"`
	DelayMS    float64               `json:"delay_ms,omitempty"`
	DurationMS float64               `json:"duration_ms"`

	Trace Trace `json:"trace,omitempty"`
	// Device, Client and Code are those that a call of the broker named or was given.
	Device DeviceID    `json:"device,omitempty"`
	Client AppClientID `json:"client,omitempty"`
	Code   SessionCode `json:"code,omitempty"`
	// Error is the broker's error code, for the call or its first failed decision. Action is that error's.
	Error  scenarios.ErrorCode `json:"error,omitempty"`
	Action ErrorAction         `json:"action,omitempty"`
	// Cached marks a broker's answer that came from its cache of permits.
	Cached bool `json:"cached,omitempty"`
	// Outcomes are the paths of an app that a broker's answer took.
	Outcomes []AppOutcome `json:"outcomes,omitempty"`

	// Request and Response are the HTTP messages, without passwords, with bodies cut at 64 KiB.
	Request  string `json:"request"`
	Response string `json:"response,omitempty"`
}

// Journal is the answer of GET /_sim/journal.
type Journal struct {
	// Entries are oldest first.
	Entries []Entry `json:"entries"`
	// Dropped counts the entries that the journal's bounds pushed out.
	Dropped int64 `json:"dropped"`
}

// Filter selects entries. All that is set must hold; for Resource, Decision, Reason and Obligation, of one result.
type Filter struct {
	MVPD       scenarios.MVPDID
	Endpoint   scenarios.Endpoint
	Subscriber subscribers.ID
	Resource   string
	Decision   scenarios.Decision
	Reason     scenarios.Reason
	Obligation scenarios.ObligationID
	Fault      string
	Trace      Trace
	Requestor  string
	Device     DeviceID
	Client     AppClientID
	Code       SessionCode
	Error      scenarios.ErrorCode
	Action     ErrorAction
	// After keeps the entries that follow that one, and Since those from that real time on. Set one at most.
	After EntryID
	Since time.Time
	// Limit keeps only the newest so many.
	Limit int
}

func (f Filter) query() string {
	query := url.Values{}
	for key, value := range map[string]string{
		"mvpd": string(f.MVPD), "endpoint": string(f.Endpoint), "subscriber": string(f.Subscriber), "resource": f.Resource,
		"decision": string(f.Decision), "reason": string(f.Reason), "obligation": string(f.Obligation),
		"fault": f.Fault, "trace": string(f.Trace), "requestor": f.Requestor, "device": string(f.Device),
		"client": string(f.Client), "code": string(f.Code), "error": string(f.Error), "action": string(f.Action),
	} {
		if value != "" {
			query.Set(key, value)
		}
	}
	if f.After != 0 {
		query.Set("since", strconv.FormatInt(int64(f.After), 10))
	} else if !f.Since.IsZero() {
		query.Set("since", f.Since.UTC().Format(time.RFC3339Nano))
	}
	if f.Limit != 0 {
		query.Set("limit", strconv.Itoa(f.Limit))
	}
	return "?" + query.Encode()
}

// Journal returns the entries that match. An entry is there by the time that its client has an answer.
func (c *Client) Journal(ctx context.Context, filter Filter) (Journal, error) {
	return get[Journal](ctx, c, "/journal"+filter.query())
}

// Entry returns one entry, if the journal still has it.
func (c *Client) Entry(ctx context.Context, id EntryID) (Entry, error) {
	return get[Entry](ctx, c, "/journal/entries/"+strconv.FormatInt(int64(id), 10))
}

// ClearJournal empties the journal.
func (c *Client) ClearJournal(ctx context.Context) error {
	return c.do(ctx, http.MethodDelete, "/journal", nil)
}

// Follow returns the entries that match, from the moment that it returns or from where the filter
// says. A pending entry comes again when it is complete. Range over the result once; the stream is
// closed when that loop or ctx ends.
func (c *Client) Follow(ctx context.Context, filter Filter) (iter.Seq2[Entry, error], error) {
	response, err := c.open(ctx, http.MethodGet, "/journal/events"+filter.query(), nil)
	if err != nil {
		return nil, err
	}
	return func(yield func(Entry, error) bool) {
		defer response.Body.Close()
		const longestEntry = 64 << 20
		lines := bufio.NewScanner(response.Body)
		lines.Buffer(nil, longestEntry)
		for lines.Scan() {
			if data, ok := bytes.CutPrefix(lines.Bytes(), []byte("data: ")); ok {
				var entry Entry
				err := json.Unmarshal(data, &entry)
				if !yield(entry, err) {
					return
				}
			}
		}
		if err := lines.Err(); err != nil {
			yield(Entry{}, err)
		}
	}, nil
}
