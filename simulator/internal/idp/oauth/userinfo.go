package oauth

import (
	"cmp"
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

// UserInfo tells who an access token stands for.
func UserInfo(x *exchange.Exchange, logins *idp.Provider) {
	login, refused := bearerLogin(x, logins)
	if refused != nil {
		refused.send(x)
		return
	}
	scenario := x.MVPD.Scenario
	subscriber, ok := scenario.Subscribers.ByID(login.Subscriber)
	if !ok {
		refuse(invalidToken, "the login's subscriber no longer exists").send(x)
		return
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
}

func bearerLogin(x *exchange.Exchange, logins *idp.Provider) (*idp.Login, *refusal) {
	form, err := signin.ReadParameters(x)
	if err != nil {
		return nil, refuse(invalidRequest, "%v", err)
	}
	if exchange.Bearer(x.Request) != "" && form.Get("access_token") != "" {
		return nil, refuse(invalidRequest, "the access token is sent in two ways: send either access_token or the Authorization header")
	}
	token := cmp.Or(exchange.Bearer(x.Request), form.Get("access_token"))
	if token == "" {
		return nil, refuse(invalidToken, "there is no access token: send the header Authorization: Bearer TOKEN")
	}
	login, refused := checkToken(logins, token, x.Now)
	if login != nil {
		x.Entry.Subscriber = login.Subscriber
	}
	return login, refused
}
