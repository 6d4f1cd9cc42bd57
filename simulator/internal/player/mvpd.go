package player

import (
	"cmp"
	"context"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// entityID is the issuer of the player's SAML queries.
const entityID = "urn:mvpdsim:script"

func (c *call) loginAtMVPD(ctx context.Context, visit *scenarios.Visit) error {
	c.Viewer.Subscriber = visit.Subscriber
	subscriber, _ := c.scenario.Subscribers.ByID(visit.Subscriber)
	atHome := c.scenario.Login.HomeBased && subscriber.AtHome(visit.IP.Addr())
	login, err := c.mvpd.Login(ctx, client.LoginRequest{Subscriber: visit.Subscriber, HomeBased: atHome})
	if err != nil {
		return c.refusedByControl(err)
	}
	c.tokens[fold(visit.Subscriber)] = login.Token
	c.Login = scenarios.LoginByPassword
	if atHome {
		c.Login = scenarios.LoginHomeBased
	}
	return nil
}

// refusedByControl records a login that the control API would not give. It returns any other error.
func (c *call) refusedByControl(err error) error {
	if problem, ok := errors.AsType[*client.Problem](err); ok && problem.Status == http.StatusUnprocessableEntity {
		c.Login, c.Detail = scenarios.LoginRefused, problem.Detail
		return nil
	}
	return err
}

func fold[T ~string](id T) string { return strings.ToLower(string(id)) }

// hasOutsidePDP reports whether questions go to broker.pdp_url, in place of the simulator's own PDP.
func (s *Stage) hasOutsidePDP() bool { return s.scenario.Broker.PDPURL != "" }

func (c *call) askMVPD(ctx context.Context, ask *scenarios.Ask) error {
	c.Viewer.Subscriber = ask.Subscriber
	pdp, err := c.pdp(ctx, ask)
	if err != nil {
		return err
	}
	var answer *actor.Answer
	err = c.attempt(ctx, func(ctx context.Context) (err error) {
		answer, err = pdp.Ask(ctx, c.question(ask))
		return err
	})
	switch socket, onSocket := errors.AsType[*net.OpError](err); {
	case onSocket && socket.Op == "dial" && c.hasOutsidePDP():
		return fmt.Errorf("cannot reach broker.pdp_url: %w", err)
	case err != nil && len(ask.Resource) == 1 && c.Status == http.StatusOK && holdsNoResult(c.last.Body):
		return c.takeResults(ask, &actor.Answer{})
	case err != nil:
		return err
	}
	return c.takeResults(ask, answer)
}

func (s *Stage) question(ask *scenarios.Ask) xacml.Question {
	question := xacml.Question{Action: ask.Action, IP: ask.IP.Addr(), Dialect: &s.scenario.Dialect}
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

// pdp returns the client for a step. An outside PDP is reached as the broker reaches it and, unless the
// step names another, in the broker's form.
func (c *call) pdp(ctx context.Context, ask *scenarios.Ask) (pdp *actor.PDP, err error) {
	pdp = &actor.PDP{Link: c.link(), URL: c.mvpd.URL() + "/xacml", Form: scenarios.AuthorizationProtocol(ask.Via)}
	if ask.Via == scenarios.ViaREST {
		pdp.URL = c.mvpd.URL() + "/authz"
	}
	if broker := &c.scenario.Broker; c.hasOutsidePDP() {
		pdp.URL, pdp.Form, pdp.Transport = broker.PDPURL, cmp.Or(pdp.Form, broker.Authorization), actor.Network(broker.PDPTLS())
	}
	switch {
	case pdp.Form == scenarios.AuthorizeREST && (len(ask.Resource) > 1 || ask.Action != ""):
		return nil, errors.New("the PDP takes the REST form (broker.authorization), which has one resource a step and no action")
	case pdp.Form == scenarios.AuthorizeSOAP:
		pdp.Issuer = entityID + given("/on-behalf-of/", ask.Requestor)
		pdp.Trust, err = c.trust(ctx, pdp.Issuer)
	case ask.Requestor != "":
		pdp.Header.Set(exchange.RequestorHeader, ask.Requestor)
	}
	return pdp, err
}

// trust returns what a careful broker asks of a SAML answer. It has no Now, so that the player's clock need not agree with the MVPD's.
func (s *Stage) trust(ctx context.Context, audience string) (*samlmsg.Expectation, error) {
	want := &samlmsg.Expectation{Audiences: []string{audience}}
	if s.hasOutsidePDP() {
		if issuer, certificates := s.scenario.Broker.PDPSigner(); issuer != "" {
			want.Issuers, want.Certificates = []string{issuer}, certificates
		} else if s.scenario.Broker.VerifiesPDP() {
			return nil, errors.New("nothing says who signs the PDP's SOAP answers: under broker, add pdp_metadata, or else verify_pdp: false")
		}
		return want, nil
	}
	text, err := s.control.Certificate(ctx)
	if err != nil {
		return nil, fmt.Errorf("reading the signing certificate: %w", err)
	}
	block, _ := pem.Decode(text)
	if block == nil {
		return nil, errors.New("the simulator's signing certificate is not PEM")
	}
	certificate, err := x509.ParseCertificate(block.Bytes)
	want.Issuers, want.Certificates = []string{s.scenario.MVPD.EntityID}, []*x509.Certificate{certificate}
	want.Signed = cmp.Or(s.scenario.Dialect.DecisionSigning(), scenarios.SignResponse)
	return want, err
}
