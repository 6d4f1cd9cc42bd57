package samlidp

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// logoutRequest is a request for a logout that passed every check.
type logoutRequest struct {
	*request
	// subscriber is empty when the request names nobody that is known.
	subscriber subscribers.ID
	// With everywhere, all of the subscriber's logins end, and otherwise only these.
	everywhere bool
	logins     []*idp.Login
}

// LogOut serves a LogoutRequest or, without one, the logout that is just a URL.
func LogOut(v *signin.Visit) {
	if !v.Has("SAMLRequest") && !v.Has("SAMLResponse") {
		v.LogOutPlainly(nil, signin.CheckWebURL)
		return
	}
	r, err := receiveLogoutRequest(v)
	if err != nil {
		v.Reject(err)
		return
	}
	target, traits := r.returnURL(), fault.SAMLMessage
	if target == "" {
		traits = 0
	}
	if !v.Inject(traits) {
		return
	}
	r.end()
	if target == "" {
		const advice = "No LogoutResponse was sent: give slo_url in login.service_providers, or send the URL for it as RelayState."
		v.Entry.Note += " " + advice
		v.ShowSignedOut(advice)
		return
	}
	r.answer(target)
}

func receiveLogoutRequest(v *signin.Visit) (*logoutRequest, error) {
	received, err := receive(v, "LogoutRequest", sloPath)
	if err != nil {
		return nil, err
	}
	message, err := unmarshal[saml.LogoutRequest](received.root)
	if err != nil {
		return nil, err
	}
	if until := message.NotOnOrAfter; until != nil && time.Since(*until) > tolerance {
		if err := received.insist(fmt.Errorf("the LogoutRequest expired at %s", until.UTC().Format(time.RFC3339))); err != nil {
			return nil, err
		}
	}
	r := &logoutRequest{request: received}
	r.findLogins(message)
	return r, nil
}

func (r *logoutRequest) findLogins(message *saml.LogoutRequest) {
	var named subscribers.ID
	if message.NameID != nil {
		named = subscribers.ID(strings.TrimSpace(message.NameID.Value))
	}
	if subscriber, ok := r.Scenario.Subscribers.ByID(named); ok {
		r.subscriber = subscriber.ID
	} else if login := idp.BestOf(r.Logins.LoginsOf(idp.GUID(named)), r.Now); login != nil {
		r.subscriber = login.Subscriber
	}
	indexes := message.AllSessionIndexes()
	r.everywhere = r.subscriber != "" && len(indexes) == 0
	for _, index := range indexes {
		login, ok := r.Logins.BySessionID(index.Value)
		if ok && r.owns(login) {
			r.logins, r.subscriber = append(r.logins, login), login.Subscriber
		}
	}
	// Some libraries name no login unless they are told to, and then the browser says who is leaving.
	if session, ok := r.Session(); ok && (len(r.logins) == 0 || !r.SparesSession()) && r.owns(session) {
		r.logins, r.subscriber = append(r.logins, session), session.Subscriber
	}
	r.Entry.Subscriber = r.subscriber
	switch {
	case r.subscriber == "":
		r.Entry.Note = fmt.Sprintf("Nobody was logged out: no subscriber has the NameID %.200q.", named)
	case r.everywhere:
		r.Entry.Note = "Logged out everywhere, since the request has no SessionIndex."
	case len(r.logins) == 0:
		r.Entry.Note = "There was no login to end: the SessionIndex is none of this subscriber's."
	default:
		r.Entry.Note = "Logged out."
	}
}

func (r *logoutRequest) owns(login *idp.Login) bool {
	return r.subscriber == "" || strings.EqualFold(string(r.subscriber), string(login.Subscriber))
}

func (r *logoutRequest) end() {
	if r.everywhere {
		r.Logins.LogOutAll(idp.GUIDOf(r.Scenario.MVPD.ID, r.subscriber))
	}
	for _, login := range r.logins {
		login.LogOut()
	}
	if session, ok := r.Session(); ok && slices.Contains(r.logins, session) {
		r.EndSession()
	}
}

// returnURL is where the answer goes, if anywhere. A LogoutRequest has no place for one, but libraries
// commonly put the page that they were called from into RelayState.
func (r *logoutRequest) returnURL() string {
	if r.listed != nil && r.listed.SLOURL != "" {
		return r.listed.SLOURL
	}
	if relayState := r.Get("RelayState"); signin.CheckWebURL("RelayState", relayState) == nil {
		return relayState
	}
	return ""
}

// proxied returns the entity id of the proxied MVPD that the login came from, if any.
func (r *logoutRequest) proxied() string {
	if len(r.logins) > 0 {
		return r.logins[0].Issuer
	}
	if login := idp.BestOf(r.Logins.LoginsOf(idp.GUIDOf(r.Scenario.MVPD.ID, r.subscriber)), r.Now); login != nil {
		return login.Issuer
	}
	return ""
}

func (r *logoutRequest) answer(target string) {
	var status samlmsg.Status
	if r.subscriber == "" {
		status = samlmsg.Status{Code: samlmsg.Requester, SubCode: saml.StatusUnknownPrincipal, Message: r.Entry.Note}
	}
	sealer := r.sealer()
	message := sealer.NewResponse("samlp:LogoutResponse", r.header(r.proxied(), target), status)
	if r.listed != nil && r.listed.SLOPost {
		err := sealer.Sign(message)
		r.post(target, samlmsg.Marshal(message), err)
		return
	}
	parameters := url.Values{"SAMLResponse": {deflate(samlmsg.Marshal(message))}}
	if relayState := r.Get("RelayState"); relayState != "" {
		parameters.Set("RelayState", relayState)
	}
	query, err := sealer.SignRedirect(parameters.Encode())
	if err != nil {
		r.cannotSign(err)
		return
	}
	r.Redirect(target, query)
}
