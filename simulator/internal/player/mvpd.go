package player

import (
	"cmp"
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

func (c *call) loginAtMVPD(visit *scenarios.Visit) error {
	subscriber, _ := c.scenario.Subscribers.ByID(visit.Subscriber)
	atHome := c.scenario.Login.HomeBased && subscriber.AtHome(visit.IP.Addr())
	login, err := c.mvpd.Login(c.ctx, client.LoginRequest{Subscriber: visit.Subscriber, HomeBased: atHome})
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

func (c *call) askMVPD(ask *scenarios.Ask) error {
	pdp, err := c.pdp(ask)
	if err != nil {
		return err
	}
	ctx, done := c.within(c.timeout)
	answer, err := pdp.Ask(ctx, c.question(ask))
	err = done(err)
	switch socket, onSocket := errors.AsType[*net.OpError](err); {
	case onSocket && socket.Op == "dial" && c.hasOutsidePDP():
		return fmt.Errorf("cannot reach broker.pdp_url: %w", err)
	case err != nil && len(ask.Resource) == 1 && c.Status == http.StatusOK && holdsNoResult(c.body):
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
func (c *call) pdp(ask *scenarios.Ask) (pdp *actor.PDP, err error) {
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
		pdp.Trust, err = c.trust(pdp.Issuer)
	case ask.Requestor != "":
		pdp.Header.Set(exchange.RequestorHeader, ask.Requestor)
	}
	return pdp, err
}

// trust returns what a careful broker asks of a SAML answer. It has no Now, so that the player's clock need not agree with the MVPD's.
func (c *call) trust(audience string) (*samlmsg.Expectation, error) {
	want := &samlmsg.Expectation{Audiences: []string{audience}}
	if c.hasOutsidePDP() {
		if issuer, certificates := c.scenario.Broker.PDPSigner(); issuer != "" {
			want.Issuers, want.Certificates = []string{issuer}, certificates
		} else if c.scenario.Broker.VerifiesPDP() {
			return nil, errors.New("nothing says who signs the PDP's SOAP answers: under broker, add pdp_metadata, or else verify_pdp: false")
		}
		return want, nil
	}
	text, err := c.control.Certificate(c.ctx)
	block, _ := pem.Decode(text)
	if err != nil || block == nil {
		return nil, fmt.Errorf("reading the signing certificate: %w", cmp.Or(err, errors.New("it is not PEM")))
	}
	want.Issuers, want.Signed = []string{c.scenario.MVPD.EntityID}, cmp.Or(c.scenario.Dialect.DecisionSigning(), scenarios.SignResponse)
	certificate, err := x509.ParseCertificate(block.Bytes)
	want.Certificates = []*x509.Certificate{certificate}
	return want, err
}
