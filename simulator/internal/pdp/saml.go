package pdp

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// ncName is the part of XML's NCName that every validator accepts, and that InResponseTo may therefore hold.
var ncName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9._-]*$`)

// writeAssertion answers a SAML query with a XACML response inside an assertion.
func (q *inquiry) writeAssertion(response []byte) {
	header := q.header()
	// Brokers' clocks are never quite ours.
	const skew = 30 * time.Second
	header.NotBefore = header.Now.Add(-skew)
	if ttl := q.shortestTTL(q.Entry.Results); ttl > 0 {
		header.NotOnOrAfter = header.Now.Add(ttl)
	}
	var context *etree.Element
	if q.request.Query.ReturnContext {
		if query, err := q.query(); err == nil {
			context = query.SelectElement("Request")
		}
	}
	q.writeSAML(q.sealer().Decision(header, response, context, q.spellsElement()))
}

// shortestTTL is that of the permits or, with no permit, the scenario's. It is 0 when none has a TTL.
func (q *inquiry) shortestTTL(verdicts []scenarios.Verdict) time.Duration {
	seconds, permits := int64(0), false
	for _, verdict := range verdicts {
		permits = permits || verdict.Decision == scenarios.Permit
		if verdict.TTLSeconds > 0 {
			seconds = min(cmp.Or(seconds, verdict.TTLSeconds), verdict.TTLSeconds)
		}
	}
	if !permits {
		seconds = q.scenario.Permit.TTL.Seconds()
	}
	return time.Duration(seconds) * time.Second
}

// admitQuery is the guard of dialect.verify_queries. When it reports false it has answered with a SAML status.
// What is no query at all is refused later, in the form that it came in.
func (q *inquiry) admitQuery() bool {
	if !q.scenario.Dialect.VerifyQueries || q.OwnBroker {
		return true
	}
	if q.unreadable != nil || !q.request.Form.HasQuery() {
		q.Guarded()
		if q.unreadable == nil {
			q.refusal = "this MVPD answers only signed SAML queries (dialect.verify_queries)"
		}
		return true
	}
	err := q.verify()
	if err != nil {
		q.Guarded()
		q.refuseQuery(err)
	}
	return err == nil
}

// verify checks that a listed service provider signed the query, and goes on with what was signed alone.
func (q *inquiry) verify() error {
	entityID, _ := samlmsg.Principal(q.request.Query.Issuer)
	provider := cmp.Or(q.scenario.Login.ServiceProvider(q.request.Query.Issuer), q.scenario.Login.ServiceProvider(entityID))
	if provider == nil {
		return fmt.Errorf("the query's issuer %q is not in login.service_providers", entityID)
	}
	query, err := q.query()
	if err == nil {
		query, err = samlmsg.Verify(query, provider.Signing())
	}
	if err != nil {
		return fmt.Errorf("the query of %q: %w", entityID, err)
	}
	signed, err := xacml.ReadRequestIn(&q.scenario.Dialect, samlmsg.Marshal(query), contentType)
	if err == nil && signed.Query.Issuer != q.request.Query.Issuer {
		err = errors.New("the signed query is not the one in the SOAP body")
	}
	if err != nil {
		return err
	}
	signed.Form, signed.Departures, signed.Notes = q.request.Form, q.request.Departures, q.request.Notes
	q.request = signed
	return nil
}

func (q *inquiry) query() (*etree.Element, error) {
	text, err := xacml.DecodeText(q.Body, q.Request.Header.Get("Content-Type"))
	if err != nil {
		return nil, err
	}
	root, err := samlmsg.Parse(text)
	if err != nil {
		return nil, err
	}
	namespace := q.request.Query.Namespace
	query := samlmsg.Find(root, namespace, "XACMLAuthzDecisionQuery")
	if query == nil {
		return nil, errors.New("there is no XACMLAuthzDecisionQuery in " + namespace)
	}
	return query, nil
}

func (q *inquiry) refuseQuery(why error) {
	q.Entry.Note = "Refused: " + why.Error()
	status := samlmsg.Status{Code: samlmsg.Requester, SubCode: "urn:oasis:names:tc:SAML:2.0:status:RequestDenied", Message: why.Error()}
	q.writeSAML(q.sealer().Response(q.header(), status, nil))
}

func (q *inquiry) spellsElement() bool {
	return q.scenario.Dialect.Statement == scenarios.StatementElement
}

func (q *inquiry) header() samlmsg.Header {
	header := samlmsg.Header{Issuer: q.scenario.MVPD.EntityID, Audience: q.request.Query.Issuer, Now: time.Now()}
	if login := q.subject.login; login != nil && login.Issuer != "" {
		header.Issuer = login.Issuer
	}
	if id := q.request.Query.ID; !q.spellsElement() && ncName.MatchString(id) {
		header.InResponseTo = id
	}
	return header
}

func (q *inquiry) sealer() samlmsg.Sealer {
	sealer := q.Sealer()
	sealer.SignatureLast = q.spellsElement()
	sealer.Placement = q.scenario.Dialect.DecisionSigning()
	sealer.StatementNamespace = q.request.Query.StatementNamespace()
	return sealer
}

func (q *inquiry) writeSAML(message []byte, err error) {
	switch {
	case err != nil:
		q.Refuse(http.StatusInternalServerError, "The answer could not be signed: "+err.Error())
	case q.request.Form == xacml.SOAP:
		q.Answer(http.StatusOK, contentType, xacml.AppendEnvelope([]byte(xml.Header), message))
	default:
		q.Answer(http.StatusOK, contentType, append([]byte(xml.Header), message...))
	}
}
