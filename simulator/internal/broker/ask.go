package broker

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// ruling is what an MVPD said about one resource.
type ruling struct {
	xacml.Result
	// reason is the simulator's own addition, which an outside PDP does not make.
	reason scenarios.Reason
	// validity is how long the assertion around the result holds, if it says.
	validity time.Duration
	// failure is set when there is no result.
	failure *failure
}

// query is one question to an MVPD.
type query struct {
	xacml.Question
	bearer string
	// id is set in the form SOAP.
	id string
}

// ask puts one query to the MVPD, and returns a ruling for each item.
func (c *Call) ask(own *profile, items ...*item) []ruling {
	var q query
	for _, it := range items {
		q.Resources = append(q.Resources, xacml.Asked{ID: convert(it, c.provider.settings().ResourceFormat)})
	}
	results, err := c.putQuery(&q, own)
	rulings, whole := make([]ruling, len(items)), len(results) == len(items)
	for i, asked := range q.Resources {
		if err != nil {
			rulings[i].failure = failureOf(err)
			continue
		}
		name := xacml.ReadResource(asked.ID).Name()
		// Results with no ResourceId can only go by their order, and then none may be missing.
		found := slices.IndexFunc(results, func(r ruling) bool {
			id := strings.TrimSpace(r.ResourceID)
			return id == "" && whole || id != "" && (strings.EqualFold(id, strings.TrimSpace(name)) || id == strings.TrimSpace(asked.ID))
		})
		if found < 0 {
			rulings[i].failure = fail(networkError, "The MVPD's answer has no result for this resource.")
			continue
		}
		rulings[i] = results[found]
		results = slices.Delete(results, found, found+1)
	}
	return rulings
}

func convert(it *item, format scenarios.ResourceFormat) string {
	switch structured := strings.HasPrefix(strings.TrimLeft(it.sent, "\ufeff \t\r\n"), "<"); {
	case format == scenarios.ResourceChannel && structured:
		return cmp.Or(it.read.Channel, it.sent)
	case format == scenarios.ResourceMRSS && !structured:
		return xacml.WrapMRSS(it.sent)
	}
	return it.sent
}

func (c *Call) putQuery(q *query, own *profile) ([]ruling, error) {
	if err := c.nameSubject(q, own); err != nil {
		return nil, err
	}
	q.IP = c.Entry.IP
	request, err := c.writeQuery(q)
	if err != nil {
		return nil, err
	}
	if q.bearer != "" {
		request.Header.Set("Authorization", "Bearer "+q.bearer)
	}
	reply, err := c.send(request)
	if err != nil {
		return nil, err
	}
	if reply.status != http.StatusOK {
		return nil, fail(networkError, "The MVPD answered with HTTP status %d.", reply.status)
	}
	rulings, err := c.readAnswer(q, reply)
	if err != nil {
		return nil, fail(networkError, "The MVPD's answer cannot be accepted: %v.", err)
	}
	return rulings, nil
}

func (c *Call) nameSubject(q *query, own *profile) (err error) {
	switch {
	case c.provider.settings().PDPURL != "":
		// The login was ours, so its tokens mean nothing there.
		if q.Token = c.broker.backchannel.listedToken(c.MVPD.Scenario, own.nameID); q.Token == "" {
			q.SubjectID = own.nameID
		}
	case own.grant != nil:
		q.bearer, err = c.accessTokenOf(own.grant)
	case own.subjectToken != "":
		q.Token = own.subjectToken
	default:
		q.SubjectID = own.nameID
	}
	return err
}

func (c *Call) writeQuery(q *query) (*http.Request, error) {
	settings := c.provider.settings()
	if settings.Authorization == scenarios.AuthorizeREST {
		return c.writeREST(q, cmp.Or(settings.PDPURL, c.localURL("/authz")))
	}
	body := []byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\n")
	if settings.Authorization == scenarios.AuthorizeSOAP {
		message, err := c.writeSAMLQuery(q)
		if err != nil {
			return nil, err
		}
		body = xacml.AppendEnvelope(body, message)
	} else {
		body = xacml.AppendRequest(body, q.Question)
	}
	request, err := http.NewRequest(http.MethodPost, cmp.Or(settings.PDPURL, c.localURL("/xacml")), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if request.Header.Set("Content-Type", "text/xml; charset=utf-8"); q.id != "" {
		request.Header.Set("SOAPAction", `"http://www.oasis-open.org/committees/security"`)
	}
	return request, nil
}

func (c *Call) writeREST(q *query, target string) (*http.Request, error) {
	request, err := http.NewRequest(http.MethodGet, target, nil)
	if err != nil {
		return nil, err
	}
	parameters := url.Values{"mrss": {base64.StdEncoding.EncodeToString([]byte(q.Resources[0].ID))}}
	if subject := cmp.Or(q.Token, q.SubjectID); subject != "" {
		parameters.Set("uuID", subject)
	}
	if q.IP.IsValid() {
		parameters.Set("IPAddress", q.IP.String())
	}
	request.URL.RawQuery = strings.TrimPrefix(request.URL.RawQuery+"&"+parameters.Encode(), "&")
	return request, nil
}

// writeSAMLQuery signs only for an outside PDP: a local one knows its own broker by the connection.
func (c *Call) writeSAMLQuery(q *query) ([]byte, error) {
	q.id = samlmsg.NewID()
	message := xacml.AppendQuery(nil, xacml.Query{ID: q.id, Issuer: c.issuer()}, time.Now(), q.Question)
	if c.provider.settings().PDPURL == "" {
		return message, nil
	}
	root, err := samlmsg.Parse(message)
	if err != nil {
		return nil, err
	}
	err = samlmsg.Sealer{Keys: c.Keys}.Sign(root)
	return samlmsg.Marshal(root), err
}

func (c *Call) readAnswer(q *query, r *reply) ([]ruling, error) {
	body, err := xacml.DecodeText(r.body, r.header.Get("Content-Type"))
	if err != nil {
		return nil, err
	}
	var validity time.Duration
	if q.id != "" {
		if body, validity, err = c.openDecision(q, body); err != nil {
			return nil, err
		}
	}
	results, err := xacml.ReadResponse(body)
	if err != nil {
		return nil, err
	}
	if len(results) > len(q.Resources) {
		return nil, errors.New("it has more results than the query has resources")
	}
	reasons := strings.Split(r.header.Get(exchange.ReasonHeader), ",")
	rulings := make([]ruling, len(results))
	for i, result := range results {
		if rulings[i] = (ruling{Result: result, validity: validity}); len(reasons) == len(results) {
			rulings[i].reason = scenarios.Reason(clip(strings.TrimSpace(reasons[i]), longestName))
		}
	}
	return rulings, nil
}

// openDecision checks a SAML answer, and returns only the part that passed.
func (c *Call) openDecision(q *query, body []byte) (checked []byte, validity time.Duration, err error) {
	want := c.expect(q.id)
	if c.provider.settings().PDPURL == "" {
		if want, err = c.expectLocal(q.id); err != nil {
			return nil, 0, err
		}
		// A proxy answers under its own name for a login that it does not know.
		want.Issuers = append(want.Issuers, c.MVPD.Scenario.MVPD.EntityID)
	}
	response, err := want.Open(body)
	if err != nil {
		return nil, 0, err
	}
	return response.Checked, response.Assertion.Validity(), nil
}
