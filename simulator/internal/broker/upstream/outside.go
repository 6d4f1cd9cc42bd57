package upstream

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// askOutside asks broker.pdp_url.
func (c *Client) askOutside(question xacml.Question, viewer *broker.Identity) ([]broker.Ruling, error) {
	settings := c.MVPD.Settings
	pdp := &actor.PDP{
		Link: c.link(), URL: settings.PDPURL, Form: settings.Authorization,
		Issuer: c.issuer(), Keys: c.Call.Keys, Trust: c.expect(""),
	}
	pdp.Transport = actor.Network(settings.PDPTLS())
	// A scenario that asks by SOAP loads only with a signer, or with verify_pdp: false.
	if entityID, certificates := settings.PDPSigner(); settings.VerifiesPDP() {
		pdp.Trust = c.expect(entityID, certificates...)
	}
	// An outside PDP knows the viewer's own tokens in the scenario, and none that a login here gave.
	listed, _ := c.Call.MVPD.Scenario.Subscribers.ByID(viewer.Subscriber)
	if question.Token = cmp.Or(listed.Tokens...); question.Token == "" {
		question.SubjectID = string(viewer.Subscriber)
	}
	var sent *actor.Exchange
	pdp.Observe = func(x *actor.Exchange) { sent = x }
	started := time.Now()
	rulings, err := c.query(pdp, question)

	// The journal shows the request, and a PDP may quote it in its messages.
	mask := secret.Values(append(secret.Sent(settings.PDPURL, nil), listed.Tokens...)...)
	for i := range rulings {
		rulings[i].Message = mask.Replace(rulings[i].Message)
	}
	if err != nil {
		masked := *broker.ErrorOf(err)
		masked.Cause = mask.Replace(masked.Cause)
		err = &masked
	}
	if sent != nil {
		record := recordOf(sent, mask)
		record.Arrived = started
		record.Entry = new(c.entryOf(sent, question, rulings, err))
		record.Entry.Subscriber = viewer.Subscriber
		c.Call.ObserveOutgoing(record)
	}
	return rulings, err
}

// recordOf is for the observers, since no route of the simulator sees an exchange with an outside PDP.
func recordOf(x *actor.Exchange, mask *strings.Replacer) *exchange.Record {
	record := &exchange.Record{Request: x.Request.Clone(x.Request.Context()), Body: []byte(mask.Replace(string(x.RequestBody)))}
	record.Request.URL.User, record.Request.URL.RawQuery = nil, mask.Replace(x.Request.URL.RawQuery)
	if x.Status == 0 {
		return record
	}
	body := x.Body
	// In UTF-16, no secret would be found.
	if decoded, err := xacml.DecodeText(body, x.Header.Get("Content-Type")); err == nil {
		body = decoded
	}
	record.Reply = &fault.Reply{Status: x.Status, Header: http.Header{}, Body: []byte(mask.Replace(string(body)))}
	for name, values := range x.Header {
		record.Reply.Header.Set(name, mask.Replace(strings.Join(values, ", ")))
	}
	return record
}

func (c *Client) entryOf(x *actor.Exchange, question xacml.Question, rulings []broker.Ruling, err error) client.Entry {
	address := x.Request.URL
	entry := client.Entry{
		Endpoint: scenarios.EndpointAuthz, Method: x.Request.Method, Path: address.Scheme + "://" + address.Host + address.Path, Status: x.Status,
		Requestor: c.ServiceProvider, IP: c.Call.Entry.IP, Trace: client.Trace(c.Trace), Note: "The broker asked an outside PDP.",
	}
	if err != nil {
		entry.Note += " " + broker.ErrorOf(err).Cause
	}
	for i, r := range rulings {
		if r.Error == nil {
			entry.Results = append(entry.Results, scenarios.Verdict{
				Resource: xacml.ReadResource(question.Resources[i].ID).Name(), Decision: r.Decision, Reason: r.Reason, Status: r.Status, Message: r.Message, Obligations: r.ObligationIDs(),
			})
		}
	}
	return entry
}
