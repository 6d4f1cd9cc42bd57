package oauth

import (
	"cmp"
	"encoding/json"
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

// profile has a text for each attribute, but a list for the one that has many values.
type profile map[string]json.RawMessage

func set[T string | []string](p profile, name string, value T) {
	p[name], _ = json.Marshal(value) // text always marshals
}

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
	answer := profile{}
	for _, attribute := range idp.Attributes(scenario, &subscriber, login) {
		if attribute.Name == scenario.Dialect.AttributeName(scenarios.AttributeAuthorizedResources) {
			set(answer, attribute.Name, attribute.Values)
		} else {
			set(answer, attribute.Name, attribute.Values[0])
		}
	}
	set(answer, "userID", string(login.GUID))
	set(answer, "sub", string(login.GUID))
	sendJSON(x, http.StatusOK, answer)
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
