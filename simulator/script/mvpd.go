package script

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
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
	via, question := c.formOf(ask), c.question(ask)
	if via == scenarios.ViaREST && (len(ask.Resource) > 1 || ask.Action != "") {
		return errors.New("the PDP takes the REST form (broker.authorization), which has one resource a step and no action")
	}
	got, err := c.send(ctx, c.write(via, query, question, ask.Requestor))
	if err != nil {
		return err
	}
	if got.status != http.StatusOK {
		return got.httpError()
	}
	document, err := xacml.DecodeText(got.body, got.header.Get("Content-Type"))
	if err != nil {
		return broken(scenarios.BrokenUnreadable, "%v", err)
	}
	results, places, err := readResults(document, question.Resources)
	if err != nil {
		return err
	}
	var validity time.Duration
	if via == scenarios.ViaSOAP {
		validity, err = c.trust(ctx, document, query)
		if err != nil {
			return err
		}
	}
	reasons := strings.Split(got.header.Get(exchange.ReasonHeader), ",")
	for i, place := range places {
		r := resultOf(ask.Resource[i], results[place], validity)
		if place < len(reasons) {
			r.grounds.reason = scenarios.Reason(reasons[place])
		}
		c.results = append(c.results, r)
	}
	return nil
}

// readResults returns an answer's results, and the place among them of each resource's.
func readResults(document []byte, resources []xacml.Asked) (results []xacml.Result, places []int, err error) {
	results, err = xacml.ReadResponse(document)
	if err != nil && (len(resources) > 1 || !holdsNoResult(document)) {
		return nil, nil, broken(scenarios.BrokenUnreadable, "%v", err)
	}
	if len(results) != len(resources) {
		return nil, nil, broken(scenarios.BrokenMissingResult, "%s for %s", count(len(results), "result"), count(len(resources), "resource"))
	}
	places = xacml.Match(resources, results)
	for stray := range results {
		if !slices.Contains(places, stray) {
			unanswered := xacml.ReadResource(resources[slices.Index(places, -1)].ID)
			return nil, nil, broken(scenarios.BrokenWrongResource, "the result for %s names %s", unanswered.Name(), results[stray].ResourceID)
		}
	}
	return results, places, nil
}

// holdsNoResult tells a XACML response that is sound but empty from one that cannot be read.
func holdsNoResult(body []byte) bool {
	root, err := samlmsg.Parse(body)
	response := samlmsg.Find(root, "urn:oasis:names:tc:xacml:2.0:context:schema:os", "Response")
	return err == nil && response != nil && len(response.ChildElements()) == 0
}

// formOf is the step's own form or, if it names none, the one that the PDP is known to take.
func (s *stage) formOf(ask *scenarios.Ask) scenarios.Via {
	if ask.Via == "" && s.hasOutsidePDP() {
		return scenarios.Via(s.scenario.Broker.Authorization)
	}
	return ask.Via
}

func (s *stage) question(ask *scenarios.Ask) xacml.Question {
	question := xacml.Question{Action: ask.Action, IP: ask.IP.Addr()}
	for _, resource := range ask.Resource {
		question.Resources = append(question.Resources, xacml.Asked{ID: resource, Rating: string(ask.Rating)})
	}
	if s.hasOutsidePDP() {
		question.NameForOutsidePDP(s.scenario, ask.Subscriber)
	} else {
		question.Token = cmp.Or(s.tokens[fold(ask.Subscriber)], ask.Subscriber.Token())
	}
	return question
}

func (s *stage) write(via scenarios.Via, query xacml.Query, question xacml.Question, requestor string) request {
	outside := s.scenario.Broker.PDPURL
	r := request{method: http.MethodPost, url: cmp.Or(outside, s.mvpd.URL()+"/xacml"), header: http.Header{}, outside: outside != ""}
	if requestor != "" && via != scenarios.ViaSOAP {
		r.header.Set(exchange.RequestorHeader, requestor)
	}
	switch via {
	case scenarios.ViaREST:
		r.method, r.url = http.MethodGet, xacml.RESTURL(cmp.Or(outside, s.mvpd.URL()+"/authz"), question)
		return r
	case scenarios.ViaSOAP:
		r.body = xacml.AppendEnvelope(nil, xacml.AppendQuery(nil, query, time.Now(), question))
		r.header.Set("SOAPAction", xacml.SOAPAction)
	default:
		r.body = xacml.AppendRequest(nil, question)
	}
	r.header.Set("Content-Type", "text/xml; charset=utf-8")
	return r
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
