package upstream

import (
	"cmp"
	"net/url"
	"slices"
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
		Issuer: c.issuer(), Keys: c.Keys, Trust: new(c.expect()),
	}
	pdp.Transport = actor.Network(settings.PDPTLS())
	// A scenario that asks by SOAP loads only with a signer, or with verify_pdp: false.
	if entityID, certificates := settings.PDPSigner(); entityID != "" && settings.VerifiesPDP() {
		pdp.Trust.Certificates, pdp.Trust.Issuers = certificates, []string{entityID}
		if c.MVPD.Proxied {
			pdp.Trust.Issuers = append(pdp.Trust.Issuers, c.MVPD.EntityID, string(c.MVPD.ID))
		}
	}
	if question.Token = cmp.Or(c.ListedTokens...); question.Token == "" {
		question.SubjectID = string(viewer.Subscriber)
	}
	var sent *actor.Exchange
	pdp.Observe = func(x *actor.Exchange) { sent = x }
	started := time.Now()
	rulings, err := c.put(pdp, question)

	// A PDP may quote the request in its messages.
	mask := credentialsIn(settings.PDPURL)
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
		record.Entry = c.entryOf(sent, question, rulings, err)
		record.Entry.Subscriber = viewer.Subscriber
		c.Observe(record)
	}
	return rulings, err
}

// credentialsIn masks the password and the query of a PDP's URL, and each of the query's values that is long enough to be a key.
func credentialsIn(pdpURL string) *strings.Replacer {
	const shortestKey = 8
	address, _ := url.Parse(pdpURL) // the scenario has loaded
	password, _ := address.User.Password()
	secrets := []string{password, address.RawQuery}
	for _, values := range address.Query() {
		secrets = append(secrets, slices.DeleteFunc(values, func(value string) bool { return len(value) < shortestKey })...)
	}
	return secret.Values(secrets...)
}

// recordOf is for the observers, since no route of the simulator sees an exchange with an outside PDP.
func recordOf(x *actor.Exchange, mask *strings.Replacer) *exchange.Record {
	record := &exchange.Record{Request: x.Request.Clone(x.Request.Context()), Body: x.RequestBody}
	record.Request.URL.User, record.Request.URL.RawQuery = nil, mask.Replace(x.Request.URL.RawQuery)
	if x.Status != 0 {
		record.Reply = &fault.Reply{Status: x.Status, Header: x.Header, Body: []byte(mask.Replace(string(x.Body)))}
	}
	return record
}

func (c *Client) entryOf(x *actor.Exchange, question xacml.Question, rulings []broker.Ruling, err error) client.Entry {
	address := x.Request.URL
	entry := client.Entry{
		Endpoint: scenarios.EndpointAuthz, Method: x.Request.Method, Path: address.Scheme + "://" + address.Host + address.Path, Status: x.Status,
		Requestor: c.ServiceProvider, IP: c.Viewer, Trace: client.Trace(c.Trace), Note: "The broker asked an outside PDP.",
	}
	if err != nil {
		entry.Note += " " + broker.ErrorOf(err).Cause
	}
	for i, r := range rulings {
		if r.Error == nil {
			entry.Results = append(entry.Results, scenarios.Verdict{
				Resource: nameOf(question.Resources[i]), Decision: r.Decision, Reason: r.Reason, Status: r.Status, Message: r.Message, Obligations: r.ObligationIDs(),
			})
		}
	}
	return entry
}
