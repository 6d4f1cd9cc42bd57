package fault

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// kind is one way to fail. It sets the hook of the stage at which it acts. A kind with no hook is
// carried out by the protocol that it spoils, which finds it in the Effect.
type kind struct {
	spoils Answer
	// preempts is true when the request is not served at all, so that it spends no code and makes no login.
	preempts bool
	// garbles is true when it is served, but its client cannot read the answer.
	garbles bool
	// overrules is true when the client reads a decision that the fault made.
	overrules bool

	results  func([]xacml.Result) []xacml.Result
	document func([]byte) []byte
	flaw     samlmsg.Flaw
	reply    func(*Reply, scenarios.Failure)
	send     func(*Conn, *Reply, scenarios.Failure)
}

var kinds = map[scenarios.FailureKind]kind{
	scenarios.FailHTTP:     {preempts: true, reply: httpStatus},
	scenarios.FailEmpty:    {preempts: true, reply: empty},
	scenarios.FailHTML:     {preempts: true, reply: maintenancePage},
	scenarios.FailReset:    {preempts: true, send: reset},
	scenarios.FailClose:    {preempts: true, send: closeUnanswered},
	scenarios.FailHang:     {preempts: true, send: hang},
	scenarios.FailGarbage:  {preempts: true, send: garbage},
	scenarios.FailTruncate: {garbles: true, send: truncate},
	scenarios.FailDrip:     {send: drip},

	scenarios.FailMalformedXML:   {garbles: true, reply: malformedXML},
	scenarios.FailWrongNamespace: {spoils: Decision, garbles: true, document: wrongNamespace},
	scenarios.FailIndeterminate:  {spoils: Decision, overrules: true, results: indeterminate},
	scenarios.FailMissingResult:  {spoils: Decision, results: missingResult},
	scenarios.FailWrongResource:  {spoils: Decision, results: wrongResource},

	scenarios.FailBadSignature:      {spoils: SAMLMessage, flaw: samlmsg.BadSignature},
	scenarios.FailUnsigned:          {spoils: SAMLMessage, flaw: samlmsg.Unsigned},
	scenarios.FailWrongKey:          {spoils: SAMLMessage, flaw: samlmsg.WrongKey},
	scenarios.FailExpired:           {spoils: SAMLMessage | Assertion, flaw: samlmsg.Expired},
	scenarios.FailNotYetValid:       {spoils: SAMLMessage | Assertion, flaw: samlmsg.NotYetValid},
	scenarios.FailWrongAudience:     {spoils: SAMLMessage | Assertion, flaw: samlmsg.WrongAudience},
	scenarios.FailWrongIssuer:       {spoils: SAMLMessage, flaw: samlmsg.WrongIssuer},
	scenarios.FailWrongInResponseTo: {spoils: SAMLMessage, flaw: samlmsg.WrongInResponseTo},

	scenarios.FailLogin:              {spoils: Login},
	scenarios.FailRotateRefreshToken: {spoils: Refresh},
	scenarios.FailError:              {},
}

// Needs returns the traits that an answer must have for this kind to strike it.
func Needs(k scenarios.FailureKind) Answer { return kinds[k].spoils }

// kind spares the many requests that do not fail a lookup at each stage.
func (b *Effect) kind() kind {
	if b.Failure.Kind == "" {
		return kind{}
	}
	return kinds[b.Failure.Kind]
}

// Preempts reports whether the failure takes the place of serving the request.
func (b *Effect) Preempts() bool { return b.kind().preempts }

// Hides reports whether the client gets no decision that it can read.
func (b *Effect) Hides() bool { return b.Preempts() || b.kind().garbles }

// Overrules reports whether the failure's own decision takes the place of the policy's.
func (b *Effect) Overrules() bool { return b.kind().overrules }

// Silences reports whether the client gets no HTTP answer at all.
func (b *Effect) Silences() bool { return b.Preempts() && b.kind().send != nil }

// Flaw returns the defect that a SAML message is to have, if any.
func (b *Effect) Flaw() samlmsg.Flaw { return b.kind().flaw }

// Results spoils the results of a XACML response.
func (b *Effect) Results(results []xacml.Result) []xacml.Result {
	if spoil := b.kind().results; spoil != nil {
		return spoil(results)
	}
	return results
}

// Document spoils a XACML response, before it is wrapped and signed.
func (b *Effect) Document(response []byte) []byte {
	if spoil := b.kind().document; spoil != nil {
		return spoil(response)
	}
	return response
}

// Reply spoils a finished answer.
func (b *Effect) Reply(reply *Reply) {
	if spoil := b.kind().reply; spoil != nil {
		spoil(reply, b.Failure)
	}
}

// Send puts an answer on the connection, or fails to.
func (b *Effect) Send(conn *Conn, reply *Reply) {
	if send := b.kind().send; send != nil {
		send(conn, reply, b.Failure)
		return
	}
	conn.start(reply)
	_, _ = conn.Writer.Write(reply.Body) // a client that has left is owed nothing
}
