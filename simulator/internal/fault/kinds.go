package fault

import (
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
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

	results  func([]xacml.Result) []xacml.Result
	document func([]byte) []byte
	forgery  *samlmsg.Forgery
	redirect func(url.Values)
	sealer   func(*samlmsg.Sealer, scenarios.Failure)
	token    func(mediatoken.Token) mediatoken.Token
	reply    func(*Reply, *Effect)
	send     func(*Conn, *Reply, *Effect)
}

var kinds = map[scenarios.FailureKind]kind{
	scenarios.FailHTTP:     {preempts: true, reply: httpStatus},
	scenarios.FailEmpty:    {preempts: true, reply: empty},
	scenarios.FailHTML:     {preempts: true, reply: maintenancePage},
	scenarios.FailRespond:  {preempts: true, reply: respond},
	scenarios.FailReset:    {preempts: true, send: reset},
	scenarios.FailClose:    {preempts: true, send: closeUnanswered},
	scenarios.FailHang:     {preempts: true, send: hang},
	scenarios.FailGarbage:  {preempts: true, send: garbage},
	scenarios.FailTruncate: {garbles: true, send: truncate},
	scenarios.FailDrip:     {send: drip},

	scenarios.FailMalformedXML:   {garbles: true, reply: malformedXML},
	scenarios.FailWrongNamespace: {spoils: Decision, garbles: true, document: wrongNamespace},
	scenarios.FailIndeterminate:  {spoils: Decision, results: indeterminate},
	scenarios.FailMissingResult:  {spoils: Decision, results: missingResult},
	scenarios.FailWrongResource:  {spoils: Decision, results: wrongResource},
	scenarios.FailSOAPFault:      {preempts: true, reply: soapFault},
	scenarios.FailWrongStatus:    {spoils: Decision, garbles: true, reply: wrongStatus},

	scenarios.FailReordered: {spoils: Decision},
	scenarios.FailUnusual:   {spoils: Decision}, // its hooks are in spellings

	scenarios.FailBadSignature:      {spoils: SAMLMessage},
	scenarios.FailUnsigned:          {spoils: SAMLMessage},
	scenarios.FailWrongKey:          {spoils: SAMLMessage},
	scenarios.FailExpired:           {spoils: SAMLMessage | Assertion},
	scenarios.FailNotYetValid:       {spoils: SAMLMessage | Assertion},
	scenarios.FailWrongAudience:     {spoils: SAMLMessage | Assertion},
	scenarios.FailWrongIssuer:       {spoils: SAMLMessage},
	scenarios.FailWrongInResponseTo: {spoils: SAMLMessage},
	scenarios.FailTampered:          {spoils: SAMLMessage | Assertion},
	scenarios.FailSAMLStatus:        {spoils: SAMLMessage | Assertion, garbles: true, sealer: samlStatus},
	scenarios.FailSimilarAudience:   {spoils: SAMLMessage | Assertion},
	scenarios.FailSimilarIssuer:     {spoils: SAMLMessage},

	scenarios.FailSignatureWrapping: wrapping(samlmsg.Forgery{PrefersResponse: true, TakesSignature: true, Place: insideForged}),
	scenarios.FailXSW1:              wrapping(samlmsg.Forgery{PrefersResponse: true, TakesSignature: true, Place: insideSignature}),
	scenarios.FailXSW2:              wrapping(samlmsg.Forgery{PrefersResponse: true, TakesSignature: true, Place: beforeSignature}),
	scenarios.FailXSW3:              wrapping(samlmsg.Forgery{Place: endOfResponse}),
	scenarios.FailXSW4:              wrapping(samlmsg.Forgery{Place: insideForged}),
	scenarios.FailXSW5:              wrapping(samlmsg.Forgery{TakesSignature: true, Place: endOfResponse}),
	scenarios.FailXSW6:              wrapping(samlmsg.Forgery{TakesSignature: true, Place: insideSignature}),
	scenarios.FailXSW7:              wrapping(samlmsg.Forgery{TakesSignature: true, TakesID: true, Place: insideExtensions}),
	scenarios.FailXSW8:              wrapping(samlmsg.Forgery{TakesSignature: true, Place: insideObject}),
	scenarios.FailAssertionBefore:   secondAssertion(forgedFirst),
	scenarios.FailAssertionAfter:    secondAssertion(forgedLast),

	scenarios.FailNameIDComment:       editingLogin(nameIDComment),
	scenarios.FailWrongRecipient:      editingLogin(wrongRecipient),
	scenarios.FailWrongDestination:    editingLogin(wrongDestination),
	scenarios.FailExpiredConfirmation: editingLogin(expiredConfirmation),
	scenarios.FailNoAudience:          editingLogin(noAudience),
	scenarios.FailRecentlyExpired:     editingLogin(recentlyExpired),
	scenarios.FailClockAhead:          editingLogin(clockAhead),

	scenarios.FailWrongState:   {spoils: Code, redirect: wrongState},
	scenarios.FailMissingState: {spoils: Code, redirect: missingState},
	scenarios.FailBadCode:      {spoils: Code, redirect: badCode},

	scenarios.FailLogin:              {spoils: Login},
	scenarios.FailRotateRefreshToken: {spoils: Refresh},
	scenarios.FailError:              {},

	scenarios.FailTokenExpired:       {token: expiredToken},
	scenarios.FailTokenBadSignature:  {token: badlySignedToken},
	scenarios.FailTokenWrongResource: {token: tokenOfAnotherResource},
}

// Needs returns the traits that an answer must have for this kind to act on it.
func Needs(k scenarios.FailureKind) Answer { return kinds[k].spoils }

// Forges reports whether this kind sends an assertion that the MVPD did not sign, in a message that has a signature.
func Forges(k scenarios.FailureKind) bool {
	return kinds[k].forgery != nil || k == scenarios.FailTampered
}

// TokenSpoiler returns what this kind does to a media token, or nil.
func TokenSpoiler(k scenarios.FailureKind) func(mediatoken.Token) mediatoken.Token {
	return kinds[k].token
}

// kind has no hooks when nothing fails.
func (e *Effect) kind() kind {
	if e.Failure.Kind == scenarios.FailUnusual {
		return spellings[e.Failure.Spelling]
	}
	return kinds[e.Failure.Kind]
}

// Preempts reports whether the failure takes the place of serving the request.
func (e *Effect) Preempts() bool { return e.kind().preempts }

// Hides reports whether the client gets no decision that it can read.
func (e *Effect) Hides() bool { return e.Preempts() || e.kind().garbles }

// Overrules reports whether the failure's own decision takes the place of the policy's.
func (e *Effect) Overrules() bool { return e.Failure.Kind == scenarios.FailIndeterminate }

// Silences reports whether the client gets no HTTP answer at all.
func (e *Effect) Silences() bool { return e.Preempts() && e.kind().send != nil }

// Reverses reports whether the results are to be sent last to first.
func (e *Effect) Reverses() bool { return e.Failure.Kind == scenarios.FailReordered }

// Sealer makes a sound sealer spoil its SAML messages.
func (e *Effect) Sealer(sealer samlmsg.Sealer) samlmsg.Sealer {
	sealer.Flaw, sealer.Forgery = e.Failure.Kind, e.kind().forgery
	if spoil := e.kind().sealer; spoil != nil {
		spoil(&sealer, e.Failure)
	}
	return sealer
}

// Results spoils the results of a XACML response.
func (e *Effect) Results(results []xacml.Result) []xacml.Result {
	if spoil := e.kind().results; spoil != nil {
		return spoil(results)
	}
	return results
}

// Document spoils a XACML response, before it is wrapped and signed.
func (e *Effect) Document(response []byte) []byte {
	if spoil := e.kind().document; spoil != nil {
		return spoil(response)
	}
	return response
}

// Redirect spoils the parameters with which an OAuth login returns.
func (e *Effect) Redirect(parameters url.Values) {
	if spoil := e.kind().redirect; spoil != nil {
		spoil(parameters)
	}
}

// Reply spoils a finished answer.
func (e *Effect) Reply(reply *Reply) {
	if spoil := e.kind().reply; spoil != nil {
		spoil(reply, e)
	}
}

// Send puts an answer on the connection, or fails to.
func (e *Effect) Send(conn *Conn, reply *Reply) {
	switch send := e.kind().send; {
	case send != nil:
		send(conn, reply, e)
	case reply.chunked():
		sendChunks(conn, reply)
	default:
		conn.start(reply)
		_, _ = conn.Writer.Write(reply.Body) // a client that has left is owed nothing
	}
}
