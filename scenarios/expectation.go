package scenarios

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Expectation is what a step must give. Decision, Reason, Message and Error have one value for each
// resource; the other keys hold for all of them.
type Expectation struct {
	Decision    []Decision      `json:"decision,omitempty" nonempty:"" doc:"The decision. The broker's is Permit or Deny."`
	Reason      []Reason        `json:"reason,omitempty" nonempty:"" doc:"The MVPD's reason, also behind the broker."`
	Message     []string        `json:"message,omitempty" nonempty:"" doc:"A part of the MVPD's message, or of the broker's error."`
	Obligations []ObligationID  `json:"obligations,omitzero" doc:"Exactly these obligations of the MVPD, in any order."`
	TTL         TTL             `json:"ttl,omitempty" doc:"The TTL, or none."`
	Error       []ExpectedError `json:"error,omitempty" nonempty:"" doc:"Broker only: the error code, or none."`
	Source      Source          `json:"source,omitempty" doc:"Broker only: who decided."`
	Cached      *bool           `json:"cached,omitempty" doc:"Broker only: whether the permit came from its cache."`
	Login       LoginOutcome    `json:"login,omitempty" doc:"How a login ends. Without it, the login must succeed."`
	Status      int             `json:"status,omitempty" min:"200" max:"599" doc:"The HTTP status."`
	Failure     Breakage        `json:"failure,omitempty" doc:"How the answer is broken. Without it or status, a broken answer fails the step."`
	AtLeast     Duration        `json:"at_least,omitempty" doc:"The answer takes at least this long, in real time."`

	// Lines says where each key stands in its file.
	Lines map[string]int `json:"-"`
}

// ExpectedError is an [ErrorCode], or [NoError].
type ExpectedError string

// NoError stands for a resource that the broker permits.
const NoError ExpectedError = "none"

// Source says who made a decision of the broker.
type Source string

// The sources.
const (
	SourceMVPD        Source = "mvpd"
	SourceDegradation Source = "degradation"
	SourceTempPass    Source = "temppass"
)

// LoginOutcome is how a login ends.
type LoginOutcome string

// The outcomes.
const (
	LoginByPassword LoginOutcome = "password"   // by the form
	LoginHomeBased  LoginOutcome = "home-based" // by the viewer's address, with no form
	LoginSkipped    LoginOutcome = "skipped"    // the device has a profile, or it is a temp pass, or AuthNAll is set
	LoginRefused    LoginOutcome = "refused"    // by the MVPD or the broker
	LoginByPartner  LoginOutcome = "partner"    // by Apple's partner framework, with no browser
)

// Breakage is a failure as a client sees it.
type Breakage string

// The ways in which an answer is broken, each with the kinds of fault that cause it.
const (
	BrokenReset         Breakage = "reset"          // reset
	BrokenClosed        Breakage = "closed"         // close
	BrokenTimeout       Breakage = "timeout"        // hang, or latency or drip beyond the step's timeout
	BrokenTruncated     Breakage = "truncated"      // truncate
	BrokenNotHTTP       Breakage = "not-http"       // garbage
	BrokenHTTPError     Breakage = "http-error"     // http, soap-fault, wrong-status
	BrokenUnreadable    Breakage = "unreadable"     // empty, html, malformed-xml, wrong-namespace, saml-status
	BrokenMissingResult Breakage = "missing-result" // missing-result
	BrokenWrongResource Breakage = "wrong-resource" // wrong-resource
	BrokenUntrusted     Breakage = "untrusted"      // via soap: bad-signature, unsigned, expired and the other SAML kinds
)

// expectable returns the keys that the step can give a value for, what a message calls the step,
// and how many values a list needs.
func (step *Step) expectable() (keys []string, what string, values int) {
	wire := []string{"status", "failure", "at_least"}
	ask := cmp.Or(step.Authorize, step.Preauthorize)
	switch decided := append([]string{"decision", "reason", "message", "obligations", "ttl"}, wire...); {
	case ask != nil && ask.Via == ViaBroker:
		return append(decided, "error", "source", "cached"), "a question to the broker", len(ask.Resource)
	case ask != nil:
		return decided, "a question to the MVPD", len(ask.Resource)
	case step.Login != nil && step.Login.Via == ViaBroker:
		return append([]string{"login", "error", "message"}, wire...), "a login through the broker", 1
	case step.Login != nil:
		return []string{"login"}, "a login at the MVPD", 1
	case step.Logout != nil && step.Logout.Via == ViaBroker:
		return append([]string{"error", "message"}, wire...), "a logout through the broker", 1
	}
	return nil, "", 0
}

func (step *Step) checkExpectation(stepAt yamldoc.Place) {
	at, given := stepAt.Lookup("expect")
	expect := step.Expect
	if !given || at.Broken() {
		return
	}
	keys, what, values := step.expectable()
	switch {
	case at.Len() == 0:
		stepAt.KeyItself("expect").Wrong("expect checks nothing: give it a key such as decision, or leave it out")
		return
	case keys == nil:
		stepAt.KeyItself("expect").Wrong("this step gives no answer to check: put expect in the step that asks")
		return
	}
	lengths := map[string]int{"decision": len(expect.Decision), "reason": len(expect.Reason), "message": len(expect.Message), "error": len(expect.Error)}
	expect.Lines = map[string]int{}
	for keyAt, value := range at.Pairs() {
		key := keyAt.Text()
		expect.Lines[key] = keyAt.Position().Line
		switch length := lengths[key]; {
		case value.Broken():
		case value.IsNull():
			keyAt.Wrong("%s has no value: give one, or leave the key out", key)
		case !slices.Contains(keys, key):
			keyAt.Wrong("%s gives no %s: it can expect %s", what, key, strings.Join(keys, ", "))
		case expect.Failure != "" && key != "failure" && key != "status" && key != "at_least":
			keyAt.Wrong("a broken answer has no %s: expect that or failure, not both", key)
		case length > 0 && length != values && values > 0:
			value.Wrong("%s: the step gives %d, and this lists %d: write one for each resource, in order", key, values, length)
		}
	}
	for i, message := range expect.Message {
		if strings.TrimSpace(message) == "" {
			at.Key("message").Index(i).Wrong("every message holds the empty text: give a part of the one that you expect")
		}
	}
	for i, decision := range expect.Decision {
		if slices.Contains(keys, "source") && (decision == NotApplicable || decision == Indeterminate) {
			at.Key("decision").Index(i).Wrong("the broker answers Permit or Deny: expect Deny, with its error or the MVPD's reason")
		}
	}
	expect.AtLeast.checkPositive(at, "at_least")
}
