package script

import (
	"cmp"
	"context"
	"errors"
	"net/http"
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
	sent := resultsOf(results, got.header.Get(exchange.ReasonHeader), validity)
	for i, place := range places {
		r := sent[place]
		r.resource, r.rivals = ask.Resource[i], rivalsOf(sent, place)
		c.results = append(c.results, r)
	}
	return nil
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
