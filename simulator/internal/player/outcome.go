package player

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Outcome is what a step saw, and how that compares with what it expects.
type Outcome struct {
	Viewer Viewer
	// Status is that of the step's last HTTP response, and Took the time that all of them took.
	Status int
	Took   time.Duration
	Broken *BrokenAnswer
	// Refusal is the broker's error for the whole call, or for a query that an outside PDP left unanswered.
	Refusal *actor.Refusal
	Login   scenarios.LoginOutcome
	// Detail says why a login was refused, was not needed, or fell back from a partner to the browser.
	Detail  string
	Results []Result

	// Checked has the keys of the expectations.
	Checked    []string
	Mismatches []Mismatch
}

// Viewer is whom a step is about.
type Viewer struct {
	Subscriber subscribers.ID
	// Device is the id that the device's fingerprint encodes. Only a step through the broker has one.
	Device string
}

// BrokenAnswer is an answer that no client could use.
type BrokenAnswer struct {
	Kind   scenarios.Breakage
	Detail string
	// socketless is set where there was no socket to tell one fault of a socket from another.
	socketless bool
}

func (b *BrokenAnswer) Error() string { return string(b.Kind) + " (" + b.Detail + ")" }

func broken(kind scenarios.Breakage, format string, args ...any) error {
	return &BrokenAnswer{Kind: kind, Detail: fmt.Sprintf(format, args...)}
}

func (b *BrokenAnswer) isOfKind(kind scenarios.Breakage) bool {
	ofSocket := []scenarios.Breakage{scenarios.BrokenReset, scenarios.BrokenTruncated, scenarios.BrokenNotHTTP}
	return b.Kind == kind || b.socketless && slices.Contains(ofSocket, kind)
}

// Result is the answer for one resource.
type Result struct {
	// Name is the resource's id, or what its MRSS names.
	Name     string
	Decision scenarios.Decision
	Message  string
	ttl      scenarios.TTL
	// reason and obligations are the MVPD's. Behind the broker it may not have answered for the resource.
	reason      scenarios.Reason
	obligations []scenarios.ObligationID
	answered    bool
	// rivals are the MVPD's results that say something else under the same ResourceId.
	rivals []Result

	// The rest is the broker's. cached is nil when the journal does not tell.
	code scenarios.ErrorCode
	// summary is the error's fixed sentence. A story leaves it out, since it only rewords the code.
	summary string
	source  scenarios.Source
	cached  *bool
}

// Particulars tells on one line what came with the decision.
func (r *Result) Particulars() string {
	parts := []string{string(r.code)}
	if r.source != scenarios.SourceMVPD {
		parts = append(parts, given("by ", r.source))
	}
	if r.cached != nil && *r.cached {
		parts = append(parts, "from the broker's cache")
	}
	parts = append(parts, string(r.reason), given("obligations ", join(r.obligations...)), given("TTL ", max(r.ttl, 0)))
	if len(r.rivals) > 0 {
		parts = append(parts, "another result has the same ResourceId")
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}

// Headline tells an outcome that is of the whole step. It is empty where the Results tell it.
func (o *Outcome) Headline() (headline, detail string) {
	switch {
	case o.Broken != nil:
		return "No usable answer", o.Broken.Error()
	case o.Refusal != nil:
		return "Refused", o.Refusal.Error()
	case o.Login == scenarios.LoginRefused:
		return "Refused", o.Detail
	case o.Login == scenarios.LoginSkipped:
		return "No login needed", o.Detail
	case o.Login != "":
		return "Logged in", string(o.Login) + circumstances(o.Detail)
	}
	return "", ""
}

// Mismatch is an expectation that did not hold.
type Mismatch struct {
	File string
	Line int
	// What is the expectation's key, and the resource where the step has several.
	What, Wanted, Got string
}

// String writes file:line: what: wanted …, got …, on one line that is safe for a terminal.
func (m Mismatch) String() string {
	return text.Printable(fmt.Sprintf("%s:%d: %s: wanted %s, got %s", m.File, m.Line, m.What, m.Wanted, m.Got))
}
