package actor

import (
	"context"
	"encoding/xml"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// reasonHeader is where the simulator's own PDP lists the reason of each result.
const reasonHeader = "Mvpdsim-Reason"

// PDP asks a policy decision point, as a broker does.
type PDP struct {
	Link
	URL string
	// Form is bare XACML when it is empty.
	Form scenarios.AuthorizationProtocol
	// Respell, unless it is nil, changes the XML of a query before it is signed and put into SOAP.
	Respell func(string) string

	// Issuer names the asker in a SOAP query, which is signed with Keys unless that is nil.
	Issuer string
	Keys   *keys.Store
	// Trust is what a SOAP answer must meet, and gets its RequestID from the query. With nil, nothing is checked.
	// If it does not say what is Signed, a signature on the response or on its assertion will do.
	Trust *samlmsg.Expectation
}

// Query is a question that is ready to be sent.
type Query struct {
	Request
	Resources []xacml.Asked
	// ID is that of the SAML query, in the form SOAP.
	ID string
	// dialect is the question's, in which the answer is read too.
	dialect *scenarios.Dialect
}

// Answer is what a PDP said.
type Answer struct {
	// Results are in the PDP's order, and may be more or fewer than the query's resources.
	Results []xacml.Result
	// Reasons has one for each result. They are empty unless the PDP is a simulator.
	Reasons []scenarios.Reason
	// Matched has, for each resource of the query, the index of its result or -1.
	Matched []int
	// Validity is how long a trusted assertion holds, or 0 when it sets no end.
	Validity time.Duration
}

// UntrustedError is a SAML answer that does not meet [PDP.Trust].
type UntrustedError struct{ Cause error }

func (e UntrustedError) Error() string { return e.Cause.Error() }

func (e UntrustedError) Unwrap() error { return e.Cause }

// Ask is [PDP.Write], [Link.Send] and [PDP.Read] in turn.
func (p *PDP) Ask(ctx context.Context, question xacml.Question) (*Answer, error) {
	query, err := p.Write(question)
	if err != nil {
		return nil, err
	}
	x, err := p.Send(ctx, query.Request)
	if err != nil {
		return nil, err
	}
	return p.Read(query, x)
}

// Write puts a question into the PDP's form. The REST form has room for one resource, and none for an action.
func (p *PDP) Write(question xacml.Question) (*Query, error) {
	query := &Query{Resources: question.Resources, dialect: question.Dialect}
	if p.Form == scenarios.AuthorizeREST {
		query.Request = Get(xacml.RESTURL(p.URL, question))
		return query, nil
	}
	query.Request = post(p.URL, "text/xml; charset=utf-8", []byte(xml.Header))
	if p.Form != scenarios.AuthorizeSOAP {
		query.Body = p.respelt(xacml.AppendRequest(query.Body, question), len(xml.Header))
		return query, nil
	}
	query.ID = samlmsg.NewID()
	message, err := p.sign(p.respelt(xacml.AppendQuery(nil, xacml.Query{ID: query.ID, Issuer: p.Issuer}, time.Now(), question), 0))
	if err != nil {
		return nil, err
	}
	query.Body = xacml.AppendEnvelope(query.Body, message)
	query.Header.Set("SOAPAction", xacml.SOAPAction)
	return query, nil
}

// respelt takes a text whose message begins at an offset.
func (p *PDP) respelt(text []byte, offset int) []byte {
	if p.Respell == nil {
		return text
	}
	return append(text[:offset], p.Respell(string(text[offset:]))...)
}

func (p *PDP) sign(message []byte) ([]byte, error) {
	if p.Keys == nil {
		return message, nil
	}
	root, err := samlmsg.Parse(message)
	if err != nil {
		return nil, err
	}
	err = samlmsg.Sealer{Keys: p.Keys}.Sign(root)
	return samlmsg.Marshal(root), err
}

// Read finds the results in an answer. Of a trusted SOAP answer it reads only what was checked.
// Its error is a [StatusError], an [UnreadableError] or an [UntrustedError].
func (p *PDP) Read(query *Query, x *Exchange) (*Answer, error) {
	if x.Status != http.StatusOK {
		return nil, StatusError(x.Status)
	}
	document, err := xacml.DecodeText(x.Body, x.Header.Get("Content-Type"))
	if err != nil {
		return nil, UnreadableError{err}
	}
	answer := &Answer{}
	if query.ID != "" && p.Trust != nil {
		received, err := Verify(*p.Trust, query, document)
		if err != nil {
			return nil, err
		}
		document = received.Checked
		if assertion := &received.Assertion; !assertion.Conditions.NotOnOrAfter.IsZero() {
			// An assertion that ends at once must not pass for one that sets no end.
			answer.Validity = max(assertion.Validity(), time.Millisecond)
		}
	}
	if answer.Results, err = xacml.ReadResponseIn(query.dialect, document); err != nil {
		return nil, UnreadableError{err}
	}
	answer.Matched = xacml.Match(query.Resources, answer.Results)
	answer.Reasons = make([]scenarios.Reason, len(answer.Results))
	if reasons := strings.Split(x.Header.Get(reasonHeader), ","); len(reasons) == len(answer.Reasons) {
		for i, reason := range reasons {
			answer.Reasons[i] = scenarios.Reason(strings.TrimSpace(reason))
		}
	}
	return answer, nil
}

// Verify checks a SOAP answer as [PDP.Trust] describes. Its error is an [UntrustedError], or an
// [UnreadableError] for a document that is no SAML response at all.
func Verify(want samlmsg.Expectation, query *Query, document []byte) (*samlmsg.Received, error) {
	want.RequestID = query.ID
	received, err := want.Open(document)
	if err == nil {
		return received, nil
	}
	if _, malformed := samlmsg.Parse(document); malformed != nil || errors.Is(err, samlmsg.ErrNoResponse) {
		return nil, UnreadableError{err}
	}
	return nil, UntrustedError{err}
}

// Namesakes returns the indexes of the other results that have the same ResourceId as the one at an index.
// XACML promises no order, so any of them could be meant. Results with no ResourceId are taken to keep the order.
func (a *Answer) Namesakes(at int) (others []int) {
	name := strings.TrimSpace(a.Results[at].ResourceID)
	for i := range a.Results {
		if name != "" && i != at && strings.TrimSpace(a.Results[i].ResourceID) == name {
			others = append(others, i)
		}
	}
	return others
}
