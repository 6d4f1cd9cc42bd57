package samlidp

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

const (
	ssoPath   = "/saml/sso"
	startPath = "/saml/start"
	sloPath   = "/saml/slo"
)

// authnRequest is a request for a login that passed every check.
type authnRequest struct {
	*request
	acsURL  string
	context string
	demand  signin.Demand
	// refusal, unless it is zero, is the answer in place of a login.
	refusal samlmsg.Status
}

// SignOn serves an AuthnRequest, and the login form that it leads to.
func SignOn(v *signin.Visit) {
	r, err := receive(v, "AuthnRequest", ssoPath)
	if err == nil {
		err = r.logIn(ssoPath)
	}
	if err != nil {
		v.Reject(err)
	}
}

// Start serves an IdP-initiated login: the provider gets a response for which it did not ask.
func Start(v *signin.Visit) {
	r := &request{Visit: v, issuer: v.Get("service_provider"), message: message{AssertionConsumerServiceURL: v.Get("acs_url")}}
	if err := r.start(); err != nil {
		v.Reject(err)
	}
}

func (r *request) start() error {
	if listed := r.Scenario.Login.ServiceProviders; r.issuer == "" && len(listed) == 1 {
		r.issuer = listed[0].EntityID
	}
	if r.issuer == "" {
		return errors.New("there is no service_provider: give the entity id of the provider to log in to")
	}
	if err := r.checkNames("service_provider"); err != nil {
		return err
	}
	if err := r.findListed(); err != nil {
		r.Guarded()
		return err
	}
	if r.Get("acs_url") == "" && len(r.listed.ACSURLs) == 0 {
		return errors.New("there is no acs_url: send one, or give acs_urls in login.service_providers")
	}
	return r.logIn(startPath)
}

// logIn serves a login whose form posts to path. It has not answered when it returns an error.
func (r *request) logIn(path string) error {
	a, err := r.prepare(path)
	if err != nil {
		return err
	}
	var outcome signin.Outcome
	var answers bool
	if a.refusal.Code == "" {
		outcome, answers = r.LogIn(a.demand)
	} else {
		r.Entry.Note = "Refused: " + a.refusal.Message + "."
		answers = r.Inject(fault.SAMLMessage)
	}
	if answers {
		response, err := a.response(outcome)
		r.post(a.acsURL, response, err)
	}
	return nil
}

// prepare works out what the message asks of a login.
func (r *request) prepare(path string) (a *authnRequest, err error) {
	a = &authnRequest{request: r, demand: signin.Demand{
		Path: path, Client: r.issuer, Force: r.message.ForceAuthn, Passive: r.message.IsPassive,
		Success: fault.SAMLMessage | fault.Assertion, Failure: fault.SAMLMessage,
	}}
	if err := cmp.Or(a.readRequesters(), a.pickProxied(), signin.Limit("SPNameQualifier", a.spNameQualifier(), longestName)); err != nil {
		return nil, err
	}
	if a.acsURL, err = a.consumer(); err != nil {
		return nil, err
	}
	a.readViewer()
	a.context = a.chooseContext()
	a.demand.Details = []signin.Detail{
		{Name: "SAML issuer", Value: r.issuer}, {Name: "Requestor", Value: r.Entry.Requestor},
		{Name: "Returns to", Value: a.acsURL}, {Name: "RelayState", Value: r.Get("RelayState")},
	}
	return a, nil
}

func (r *authnRequest) readRequesters() error {
	for _, id := range r.message.RequesterIDs {
		switch id = strings.TrimSpace(id); {
		case r.Entry.Requestor == "" && len(id) > longestName:
			return signin.Limit("RequesterID", id, longestName)
		case r.Entry.Requestor == "":
			r.Entry.Requestor = id
		case id != r.Entry.Requestor:
			r.noteUnread(fmt.Sprintf("the RequesterID %.200q is not read, since %.200q is named first", id, r.Entry.Requestor))
		}
	}
	return nil
}

// consumer returns the URL that the answer is posted to.
func (r *authnRequest) consumer() (string, error) {
	switch binding := r.message.ProtocolBinding; binding {
	case "", saml.HTTPPostBinding:
	case saml.HTTPRedirectBinding:
		r.depart("ProtocolBinding is HTTP-Redirect, which cannot carry a login's answer: it is posted")
	default:
		return "", fmt.Errorf("the ProtocolBinding is %.200q, and answers go only by %s", binding, saml.HTTPPostBinding)
	}
	onFile := r.listed.ACSURLs
	switch asked := strings.TrimSpace(r.message.AssertionConsumerServiceURL); {
	case asked == "" && len(onFile) > 0 && r.message.AssertionConsumerServiceIndex != "":
		return consumerAt(&r.listed, r.message.AssertionConsumerServiceIndex)
	case asked == "" && len(onFile) > 0:
		return onFile[0], nil
	case asked == "":
		return "", errors.New("the AuthnRequest has no AssertionConsumerServiceURL: send one, or give acs_urls in login.service_providers")
	case len(onFile) > 0 && !slices.Contains(onFile, asked):
		r.Guarded()
		return "", fmt.Errorf("AssertionConsumerServiceURL %.200q is not among the acs_urls of %q, which are %s",
			asked, r.listed.EntityID, signin.List(onFile, strings.Clone))
	default:
		return asked, signin.CheckWebURL("AssertionConsumerServiceURL", asked)
	}
}

func consumerAt(provider *scenarios.ServiceProvider, asked string) (string, error) {
	// Providers count from 0 or from 1, and with one URL and no indexes it does not matter which.
	if len(provider.ACSURLs) == 1 && len(provider.ACSIndexes) == 0 {
		return provider.ACSURLs[0], nil
	}
	known := slices.Clip(provider.ACSIndexes)
	for position := len(known); position < len(provider.ACSURLs); position++ {
		known = append(known, position)
	}
	if wanted, err := strconv.Atoi(strings.TrimSpace(asked)); err == nil && slices.Contains(known, wanted) {
		return provider.ACSURLs[slices.Index(known, wanted)], nil
	}
	return "", fmt.Errorf("AssertionConsumerServiceIndex %.20q is not among the acs_indexes of %q, which are %s",
		asked, provider.EntityID, signin.List(known, strconv.Itoa))
}

// post sends a message by the POST binding, unless making it failed.
func (r *request) post(target string, message []byte, err error) {
	if err != nil {
		r.cannotSign(err)
		return
	}
	fields := []signin.Detail{{Name: "SAMLResponse", Value: base64.StdEncoding.EncodeToString(message)}}
	if r.Has("RelayState") {
		fields = append(fields, signin.Detail{Name: "RelayState", Value: r.Get("RelayState")})
	}
	r.Post(target, fields...)
}

func (r *request) cannotSign(err error) {
	r.Refuse(http.StatusInternalServerError, "The answer could not be made: "+err.Error())
}
