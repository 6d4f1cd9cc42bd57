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
	ssoPath = "/saml/sso"
	sloPath = "/saml/slo"
)

// authnRequest is a request for a login that passed every check.
type authnRequest struct {
	*request
	message *saml.AuthnRequest
	acsURL  string
	context string
	demand  signin.Demand
	// refusal, unless it is zero, is the answer in place of a login.
	refusal samlmsg.Status
}

// SignOn serves an AuthnRequest, and the login form that it leads to.
func SignOn(v *signin.Visit) {
	r, err := receiveAuthnRequest(v)
	if err != nil {
		v.Reject(err)
		return
	}
	r.logIn()
}

func (r *authnRequest) logIn() {
	if r.refusal.Code != "" {
		r.Entry.Note = "Refused: " + r.refusal.Message + "."
		if r.Inject(fault.SAMLMessage) {
			response, err := r.sealer().Response(r.header(r.demand.Issuer(), r.acsURL), r.refusal, nil)
			r.post(r.acsURL, response, err)
		}
		return
	}
	if outcome, ok := r.LogIn(r.demand); ok {
		response, err := r.response(outcome)
		r.post(r.acsURL, response, err)
	}
}

func receiveAuthnRequest(v *signin.Visit) (*authnRequest, error) {
	received, err := receive(v, "AuthnRequest", ssoPath)
	if err != nil {
		return nil, err
	}
	r := &authnRequest{request: received}
	if r.message, err = unmarshal[saml.AuthnRequest](r.root); err != nil {
		return nil, err
	}
	return r, r.prepare(ssoPath)
}

// prepare works out what the message asks of a login, whose form posts to path.
func (r *authnRequest) prepare(path string) (err error) {
	r.demand = signin.Demand{
		Path: path, Client: r.issuer, Force: isTrue(r.message.ForceAuthn), Passive: isTrue(r.message.IsPassive),
		Success: fault.SAMLMessage | fault.Assertion, Failure: fault.SAMLMessage,
	}
	if err := cmp.Or(r.readScoping(), signin.Limit("SPNameQualifier", r.spNameQualifier(), longestName)); err != nil {
		return err
	}
	if r.acsURL, err = r.consumer(); err != nil {
		return err
	}
	r.readSubject()
	r.checkNameIDPolicy()
	r.context = r.chooseContext()
	r.demand.Details = []signin.Detail{
		{Name: "SAML issuer", Value: r.issuer}, {Name: "Requestor", Value: r.Entry.Requestor},
		{Name: "Returns to", Value: r.acsURL}, {Name: "RelayState", Value: r.Get("RelayState")},
	}
	return nil
}

func isTrue(flag *bool) bool { return flag != nil && *flag }

func (r *authnRequest) readScoping() error {
	scoping := cmp.Or(r.message.Scoping, &saml.Scoping{})
	if r.Entry.Requestor == "" && len(scoping.RequesterIDs) > 0 {
		requestor := strings.TrimSpace(scoping.RequesterIDs[0])
		if err := signin.Limit("RequesterID", requestor, longestName); err != nil {
			return err
		}
		r.Entry.Requestor = requestor
	}
	if i := slices.IndexFunc(scoping.RequesterIDs, func(id string) bool { return strings.TrimSpace(id) != r.Entry.Requestor }); i >= 0 {
		r.depart(fmt.Sprintf("the RequesterID %.200q is not read, since %.200q is named first", scoping.RequesterIDs[i], r.Entry.Requestor))
	}
	return r.pickProxied(scoping.IDPList)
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
	var onFile []string
	if r.listed != nil {
		onFile = r.listed.ACSURLs
	}
	switch asked := strings.TrimSpace(r.message.AssertionConsumerServiceURL); {
	case asked == "" && len(onFile) > 0 && r.message.AssertionConsumerServiceIndex != "":
		return consumerAt(r.listed, r.message.AssertionConsumerServiceIndex)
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
	wanted, err := strconv.Atoi(strings.TrimSpace(asked))
	var known []int
	for position, address := range provider.ACSURLs {
		index := position
		if len(provider.ACSIndexes) > 0 {
			index = provider.ACSIndexes[position]
		}
		if err == nil && index == wanted {
			return address, nil
		}
		known = append(known, index)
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

func statusOf(failure signin.Failure) samlmsg.Status {
	status := samlmsg.Status{Code: samlmsg.Responder, SubCode: saml.StatusAuthnFailed, Message: string(failure)}
	if failure == signin.NeedsForm {
		status.SubCode = saml.StatusNoPassive
	}
	return status
}
