package oauth

import (
	"cmp"
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// AdmitBearer checks the access token of a call to the PDP, and answers 401 when it reports false.
// Unless the dialect says otherwise it refuses only a token that a refresh would replace: an unknown
// one may be meant for a gateway, and an ended login is a Deny.
func AdmitBearer(x *exchange.Exchange, logins *idp.Provider) bool {
	token := exchange.Bearer(x.Request)
	if token == "" {
		return true
	}
	login, refused := checkToken(logins, token, x.Now)
	needsRefresh := login != nil && login.Live(x.Now)
	if refused == nil || !needsRefresh && !x.MVPD.Scenario.Dialect.Bearer401 {
		return true
	}
	if login != nil {
		x.Entry.Subscriber = login.Subscriber
	}
	refused.send(x)
	return false
}

// UserInfo tells who an access token stands for.
func UserInfo(x *exchange.Exchange, logins *idp.Provider) {
	if refused := userInfo(x, logins); refused != nil {
		refused.send(x)
	}
}

func userInfo(x *exchange.Exchange, logins *idp.Provider) *refusal {
	form, err := signin.ReadParameters(x)
	inHeader, inForm := exchange.Bearer(x.Request), form.Get("access_token")
	switch {
	case err != nil:
		return refuseFor(invalidRequest, err)
	case inHeader != "" && inForm != "":
		return refuse(invalidRequest, "the access token is sent in two ways: send either access_token or the Authorization header")
	case inHeader == "" && inForm == "":
		return refuse(invalidToken, "there is no access token: send the header Authorization: Bearer TOKEN")
	}
	login, refused := checkToken(logins, cmp.Or(inHeader, inForm), x.Now)
	if login != nil {
		x.Entry.Subscriber = login.Subscriber
	}
	if refused != nil {
		return refused
	}
	scenario := x.MVPD.Scenario
	subscriber, ok := scenario.Subscribers.ByID(login.Subscriber)
	if !ok {
		return refuse(invalidToken, "the login's subscriber no longer exists")
	}
	profile := map[string]any{}
	for _, attribute := range idp.Attributes(scenario, &subscriber, login) {
		profile[attribute.Name] = attribute.Values[0]
		if attribute.Name == scenario.Dialect.AttributeName(scenarios.AttributeAuthorizedResources) {
			profile[attribute.Name] = attribute.Values
		}
	}
	profile["userID"], profile["sub"] = login.GUID, login.GUID
	sendJSON(x, http.StatusOK, profile)
	return nil
}

// checkToken returns the login of an access token, if it has one, and why the token is not live.
func checkToken(logins *idp.Provider, token string, now time.Time) (*idp.Login, *refusal) {
	switch login, standing, ok := logins.ByAccessToken(token, now); {
	case !ok:
		return nil, refuse(invalidToken, "this MVPD has issued no such access token")
	case !login.Live(now):
		return login, refuse(invalidToken, "the login %s", endings[standing])
	case standing == policy.Expired:
		return login, refuse(invalidToken, "the access token has expired: refresh it")
	default:
		return login, nil
	}
}
