package samlidp

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// LogOut serves a LogoutRequest or, without one, the logout that is just a URL.
func LogOut(v *signin.Visit) {
	if !v.Has("SAMLRequest") && !v.Has("SAMLResponse") {
		v.LogOutPlainly(nil, signin.CheckWebURL)
		return
	}
	r, err := receive(v, "LogoutRequest", sloPath)
	if err != nil {
		v.Reject(err)
		return
	}
	logins := r.loginsToEnd()
	target, traits := r.returnURL(), fault.SAMLMessage
	if target == "" {
		traits = 0
	}
	if !v.Inject(traits) {
		return
	}
	v.End(logins)
	if target == "" {
		const advice = "No LogoutResponse was sent: give slo_url in login.service_providers, or send the URL for it as RelayState."
		v.Entry.Note += " " + advice
		v.ShowSignedOut(advice)
		return
	}
	r.answerLogout(target, logins)
}

// loginsToEnd also gives the journal the subscriber, unless the request names nobody that is known.
func (r *request) loginsToEnd() (logins []*idp.Login) {
	named, who := strings.TrimSpace(r.message.NameID), &r.Entry.Subscriber
	if subscriber, ok := r.Scenario.Subscribers.ByID(subscribers.ID(named)); ok {
		*who = subscriber.ID
	} else if all := r.Logins.LoginsOf(idp.GUID(named)); len(all) > 0 {
		*who = all[0].Subscriber
	}
	everywhere := *who != "" && len(r.message.SessionIndexes) == 0
	add := func(login *idp.Login) {
		if login != nil && (*who == "" || strings.EqualFold(string(*who), string(login.Subscriber))) {
			logins, *who = append(logins, login), login.Subscriber
		}
	}
	for _, index := range r.message.SessionIndexes {
		login, _ := r.Logins.BySessionID(index)
		add(login)
	}
	// Some libraries name no login unless they are told to, and then the browser says who is leaving.
	if len(logins) == 0 || !r.SparesSession() {
		add(r.Session())
	}
	switch {
	case *who == "":
		r.Entry.Note = fmt.Sprintf("Nobody was logged out: no subscriber has the NameID %.200q.", named)
	case everywhere:
		r.Entry.Note = "Logged out everywhere, since the request has no SessionIndex."
		all := slices.Clone(r.Logins.LoginsOf(idp.GUIDOf(r.Scenario.MVPD.ID, *who)))
		slices.Reverse(all)
		return append(logins, all...)
	case len(logins) == 0:
		r.Entry.Note = "There was no login to end: the SessionIndex is none of this subscriber's."
	default:
		r.Entry.Note = "Logged out."
	}
	return logins
}

// returnURL is where the answer goes, if anywhere. A LogoutRequest has no place for one, but libraries
// commonly put the page that they were called from into RelayState.
func (r *request) returnURL() string {
	if relayState := r.Get("RelayState"); r.listed.SLOURL == "" && signin.CheckWebURL("RelayState", relayState) == nil {
		return relayState
	}
	return r.listed.SLOURL
}

func (r *request) answerLogout(target string, ended []*idp.Login) {
	var status samlmsg.Status
	if r.Entry.Subscriber == "" {
		status = samlmsg.Status{Code: samlmsg.Requester, SubCode: saml.StatusUnknownPrincipal, Message: r.Entry.Note}
	}
	sealer := r.sealer()
	message := sealer.NewResponse("samlp:LogoutResponse", r.header(r.proxiedIssuer(ended), target), status)
	if r.listed.SLOPost {
		err := sealer.Sign(message)
		r.post(target, samlmsg.Marshal(message), err)
		return
	}
	parameters := url.Values{"SAMLResponse": {samlmsg.Deflate(samlmsg.Marshal(message))}}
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

// proxiedIssuer returns the proxied MVPD, if any, of the first login that ended, or else of the subscriber's newest.
func (r *request) proxiedIssuer(ended []*idp.Login) string {
	if len(ended) > 0 {
		return ended[0].Issuer
	}
	logins := r.Logins.LoginsOf(idp.GUIDOf(r.Scenario.MVPD.ID, r.Entry.Subscriber))
	if newest := idp.BestOf(logins, r.Now); newest != nil {
		return newest.Issuer
	}
	return ""
}
