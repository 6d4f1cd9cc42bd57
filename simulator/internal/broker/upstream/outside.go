package upstream

import (
	"cmp"
	"encoding/base64"
	"html"
	"net/http"
	"net/url"
	"regexp"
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
	rulings, err := c.query(pdp, question)

	// The journal shows the request, and a PDP may quote it in its messages.
	mask := secret.Values(slices.Concat(credentialsIn(settings.PDPURL), spellingsOf(c.ListedTokens))...)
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

// credentialsIn lists the password and the query of a PDP's URL, and each of the query's values that is long enough to be a key.
func credentialsIn(pdpURL string) []string {
	const shortestKey = 8
	address, _ := url.Parse(pdpURL) // the scenario has loaded
	password, _ := address.User.Password()
	secrets := []string{password, address.RawQuery}
	for _, values := range address.Query() {
		secrets = append(secrets, slices.DeleteFunc(values, func(value string) bool { return len(value) < shortestKey })...)
	}
	return secrets
}

// tokenPiece is long enough not to stand in a message by chance. Masking each piece hides a token that was escaped or cut short.
var tokenPiece = regexp.MustCompile(`[[:alnum:]]{12}`)

// spellingsOf lists the ways in which a message may hold accounts' tokens: as they are, as base64, and decoded from it.
func spellingsOf(tokens []string) (all []string) {
	const shortestDecoded = 4
	for _, token := range tokens {
		unpadded := strings.TrimRight(token, "=")
		all = append(all, token, unpadded, html.EscapeString(token), base64.RawStdEncoding.EncodeToString([]byte(token)))
		all = append(all, tokenPiece.FindAllString(token, -1)...)
		if decoded, err := base64.RawStdEncoding.DecodeString(unpadded); err == nil && len(decoded) >= shortestDecoded {
			all = append(all, string(decoded))
		}
	}
	return all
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
