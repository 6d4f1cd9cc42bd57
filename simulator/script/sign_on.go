package script

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// addSignOn gives the app the header of the step's single sign-on. The control API stands in for the device.
func (a *app) addSignOn(ctx context.Context, visit *scenarios.Visit, deviceName string) (err error) {
	signOn := visit.SSO
	if signOn == nil {
		return nil
	}
	var header client.SSOHeader
	if signOn.Kind == scenarios.SSOApple {
		header, err = a.control.FrameworkStatus(ctx, client.FrameworkStatusRequest{MVPD: a.provider, Access: signOn.Access, Expired: signOn.Expired})
	} else {
		// An issuer for each play keeps a rehearsal's logins out of the next.
		token := client.SSOTokenRequest{Kind: signOn.Kind, Issuer: "mvpdsim-run-" + a.run, Expired: signOn.Expired}
		token.User = cmp.Or(signOn.User, fold(string(visit.Subscriber)), deviceName)
		if signOn.Kind == scenarios.SSOPlatform {
			token.User = cmp.Or(signOn.User, deviceName)
		}
		if signOn.Kind == scenarios.SSOPlatform && a.device.platform == scenarios.PlatformRoku {
			token.Platform = scenarios.PlatformRoku
		}
		header, err = a.control.SSOToken(ctx, token)
	}
	if err == nil {
		a.header.Set(header.Name, header.Value)
	}
	return err
}

// sessionURL is where the app starts a login.
func (a *app) sessionURL(signOn *scenarios.SignOn) string {
	if signOn != nil && signOn.Kind == scenarios.SSOApple {
		return a.api("sessions", "sso", "Apple")
	}
	return a.api("sessions")
}

// loginAtPartner has Apple's framework answer a session's SAML request, and exchanges the response for a profile.
func (a *app) loginAtPartner(ctx context.Context, id subscribers.ID, session *nextAction) error {
	if id == "" {
		a.login, a.detail = scenarios.LoginRefused, "the step names no subscriber for Apple's framework to sign in"
		return nil
	}
	response, err := a.control.AppleSAMLResponse(ctx, id, session.AuthenticationRequest.Request)
	if problem, ok := errors.AsType[*client.Problem](err); ok && problem.Status == http.StatusUnprocessableEntity {
		a.login, a.detail = scenarios.LoginRefused, problem.Detail
		return nil
	}
	if err != nil {
		return err
	}
	form := url.Values{"SAMLResponse": {response}}
	exchange := request{method: http.MethodPost, url: a.control.URL() + session.URL, body: []byte(form.Encode())}
	if err := fetch(ctx, a, exchange, formType, new(json.RawMessage)); err != nil {
		return err
	}
	a.login = scenarios.LoginByPartner
	return nil
}

func describeSignOn(signOn *scenarios.SignOn) string {
	if signOn == nil {
		return ""
	}
	text := string(signOn.Kind) + " sign-on" + given(" as ", signOn.User) + given(" with access ", signOn.Access)
	if signOn.Expired {
		return "an expired " + text
	}
	return text
}
