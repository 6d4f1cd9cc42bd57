package script

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"html"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// entityID is the issuer of the player's SAML queries.
const entityID = "urn:mvpdsim:script"

func (c *call) loginAtMVPD(ctx context.Context, visit *scenarios.Visit) error {
	subscriber, _ := c.scenario.Subscribers.ByID(visit.Subscriber)
	atHome := c.scenario.Login.HomeBased && subscriber.AtHome(visit.IP.Addr())
	login, err := c.mvpd.Login(ctx, client.LoginRequest{Subscriber: visit.Subscriber, HomeBased: atHome})
	if problem, ok := errors.AsType[*client.Problem](err); ok && problem.Status == http.StatusUnprocessableEntity {
		c.login, c.detail = scenarios.LoginRefused, problem.Detail
		return nil
	}
	if err != nil {
		return err
	}
	c.tokens[fold(visit.Subscriber)] = login.Token
	c.login = scenarios.LoginByPassword
	if atHome {
		c.login = scenarios.LoginHomeBased
	}
	return nil
}

func fold[T ~string](id T) string { return strings.ToLower(string(id)) }

func (c *call) askMVPD(ctx context.Context, ask *scenarios.Ask) error {
	query := xacml.Query{ID: samlmsg.NewID(), Issuer: entityID}
	if ask.Requestor != "" {
		query.Issuer += "/on-behalf-of/" + ask.Requestor
	}
	got, err := c.send(ctx, c.question(ask, query))
	if err != nil {
		return err
	}
	if got.status != http.StatusOK {
		return got.httpError()
	}
	results, err := xacml.ReadResponse(got.body)
	switch {
	case err != nil && len(ask.Resource) == 1 && holdsNoResult(got.body):
	case err != nil:
		return broken(scenarios.BrokenUnreadable, "%v", err)
	}
	if len(results) != len(ask.Resource) {
		return broken(scenarios.BrokenMissingResult, "%s for %s", count(len(results), "result"), count(len(ask.Resource), "resource"))
	}
	for i, sent := range results {
		asked := xacml.ReadResource(ask.Resource[i])
		if id := sent.ResourceID; id != "" && id != asked.Name() && id != asked.Sent() {
			return broken(scenarios.BrokenWrongResource, "the result for %s names %s", asked.Name(), id)
		}
	}
	var validity time.Duration
	if ask.Via == scenarios.ViaSOAP {
		validity, err = c.trust(ctx, got.body, query)
		if err != nil {
			return err
		}
	}
	reasons := strings.Split(got.header.Get(exchange.ReasonHeader), ",")
	for i, sent := range results {
		r := resultOf(ask.Resource[i], sent, validity)
		if i < len(reasons) {
			r.grounds.reason = scenarios.Reason(reasons[i])
		}
		c.results = append(c.results, r)
	}
	return nil
}

// holdsNoResult tells a XACML response that is sound but empty from one that cannot be read.
func holdsNoResult(body []byte) bool {
	root, err := samlmsg.Parse(body)
	response := samlmsg.Find(root, "urn:oasis:names:tc:xacml:2.0:context:schema:os", "Response")
	return err == nil && response != nil && len(response.ChildElements()) == 0
}

func (c *call) question(ask *scenarios.Ask, query xacml.Query) request {
	token := cmp.Or(c.tokens[fold(ask.Subscriber)], ask.Subscriber.Token())
	header := http.Header{}
	if ask.Requestor != "" && ask.Via != scenarios.ViaSOAP {
		header.Set(exchange.RequestorHeader, ask.Requestor)
	}
	if ask.Via == scenarios.ViaREST {
		mrss := base64.StdEncoding.EncodeToString([]byte(withRating(ask.Resource[0], ask.Rating)))
		parameters := url.Values{"uuID": {token}, "mrss": {mrss}}
		if ask.IP.IsValid() {
			parameters.Set("IPAddress", ask.IP.Addr().String())
		}
		return request{method: http.MethodGet, url: c.mvpd.URL() + "/authz?" + parameters.Encode(), header: header}
	}
	question := xacml.Question{Token: token, Action: ask.Action, IP: ask.IP.Addr()}
	for _, resource := range ask.Resource {
		question.Resources = append(question.Resources, xacml.Asked{ID: resource, Rating: string(ask.Rating)})
	}
	header.Set("Content-Type", "text/xml; charset=utf-8")
	post := request{method: http.MethodPost, url: c.mvpd.URL() + "/xacml", header: header}
	if ask.Via == scenarios.ViaSOAP {
		post.body = xacml.AppendEnvelope(nil, xacml.AppendQuery(nil, query, time.Now(), question))
	} else {
		post.body = xacml.AppendRequest(nil, question)
	}
	return post
}

// withRating wraps an id in MRSS, the only place that the REST form and the broker have for a rating.
func withRating(id string, rating subscribers.Rating) string {
	if rating == subscribers.Unrated {
		return id
	}
	scheme := "urn:v-chip"
	if rating.IsMovie() {
		scheme = "urn:mpaa"
	}
	return `<rss version="2.0" xmlns:media="http://search.yahoo.com/mrss/"><channel><title>` + html.EscapeString(id) +
		`</title><item><media:rating scheme="` + scheme + `">` + fold(rating) + `</media:rating></item></channel></rss>`
}

// resultOf takes a permit's TTL from re-authz or else, as a broker would, from its assertion's validity.
func resultOf(resource string, sent xacml.Result, validity time.Duration) result {
	r := result{resource: resource, decision: sent.Decision, message: sent.Message, ttl: scenarios.NoTTL, grounds: &grounds{}}
	if sent.Decision == scenarios.Permit && validity > 0 {
		r.ttl = scenarios.TTL(validity)
	}
	for _, obligation := range sent.Obligations {
		r.grounds.obligations = append(r.grounds.obligations, obligation.ID)
		if obligation.ID == scenarios.ObligationReauthz && len(obligation.Assignments) > 0 {
			if seconds, err := strconv.ParseInt(obligation.Assignments[0].Value, 10, 64); err == nil {
				r.ttl = scenarios.TTL(time.Duration(seconds) * time.Second)
			}
		}
	}
	return r
}
