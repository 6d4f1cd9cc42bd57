package scenarios

import (
	"slices"
	"strings"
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

func (ExpectedError) choices() []string { return append(names(ErrorCodes()...), string(NoError)) }

// Source says who made a decision of the broker.
type Source string

// The sources.
const (
	SourceMVPD        Source = "mvpd"
	SourceDegradation Source = "degradation"
	SourceTempPass    Source = "temppass"
)

func (Source) choices() []string { return names(SourceMVPD, SourceDegradation, SourceTempPass) }

// LoginOutcome is how a login ends.
type LoginOutcome string

// The outcomes.
const (
	// LoginByPassword is a login by the form.
	LoginByPassword LoginOutcome = "password"
	// LoginHomeBased is a login by the viewer's address, with no form.
	LoginHomeBased LoginOutcome = "home-based"
	// LoginSkipped says that the broker asked for none: the device has a profile, or it is a temp pass, or AuthNAll is set.
	LoginSkipped LoginOutcome = "skipped"
	// LoginRefused says that the MVPD or the broker turned the viewer away.
	LoginRefused LoginOutcome = "refused"
	// LoginByPartner is a login by Apple's partner framework, with no browser.
	LoginByPartner LoginOutcome = "partner"
)

func (LoginOutcome) choices() []string {
	return names(LoginByPassword, LoginHomeBased, LoginSkipped, LoginRefused, LoginByPartner)
}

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

func (Breakage) choices() []string {
	return names(BrokenReset, BrokenClosed, BrokenTimeout, BrokenTruncated, BrokenNotHTTP, BrokenHTTPError,
		BrokenUnreadable, BrokenMissingResult, BrokenWrongResource, BrokenUntrusted)
}

// expectable returns the keys that the step can give a value for, what a message calls the step,
// and how many values a list needs.
func (step *Step) expectable() (keys []string, what string, values int) {
	wire := []string{"status", "failure", "at_least"}
	ask := step.Authorize
	if ask == nil {
		ask = step.Preauthorize
	}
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

func (c *compiler) expectation(step *Step, stepAt place) {
	at, expect := stepAt.key("expect"), step.Expect
	if at.node == stepAt.node || c.broken[at.node] {
		return
	}
	keys, what, values := step.expectable()
	switch {
	case len(pairs(at.node)) == 0:
		c.wrong(stepAt.keyItself("expect"), "expect checks nothing: give it a key such as decision, or leave it out")
		return
	case keys == nil:
		c.wrong(stepAt.keyItself("expect"), "this step gives no answer to check: put expect in the step that asks")
		return
	}
	lengths := map[string]int{"decision": len(expect.Decision), "reason": len(expect.Reason), "message": len(expect.Message), "error": len(expect.Error)}
	expect.Lines = map[string]int{}
	for _, pair := range pairs(at.node) {
		key := pair.key.Value
		expect.Lines[key] = pair.key.Line
		switch length := lengths[key]; {
		case c.broken[pair.value]:
		case isNull(pair.value):
			c.wrong(at.on(pair.key), "%s has no value: give one, or leave the key out", key)
		case !slices.Contains(keys, key):
			c.wrong(at.on(pair.key), "%s gives no %s: it can expect %s", what, key, strings.Join(keys, ", "))
		case expect.Failure != "" && key != "failure" && key != "status" && key != "at_least":
			c.wrong(at.on(pair.key), "a broken answer has no %s: expect that or failure, not both", key)
		case length > 0 && length != values && values > 0:
			c.wrong(at.on(pair.value), "%s: the step gives %d, and this lists %d: write one for each resource, in order", key, values, length)
		}
	}
	for i, message := range expect.Message {
		if strings.TrimSpace(message) == "" {
			c.wrong(at.key("message").index(i), "every message holds the empty text: give a part of the one that you expect")
		}
	}
	for i, decision := range expect.Decision {
		if slices.Contains(keys, "source") && (decision == NotApplicable || decision == Indeterminate) {
			c.wrong(at.key("decision").index(i), "the broker answers Permit or Deny: expect Deny, with its error or the MVPD's reason")
		}
	}
	if at.has("at_least") {
		c.positive(expect.AtLeast, at.key("at_least"))
	}
}
