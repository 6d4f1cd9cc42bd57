package player

import (
	"cmp"
	"context"
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
)

// addSignOn gives the app the header of the step's single sign-on. The control API stands in for the device.
func (a *app) addSignOn(ctx context.Context, visit *scenarios.Visit) (err error) {
	signOn := visit.SSO
	if signOn == nil {
		return nil
	}
	var header client.SSOHeader
	if signOn.Kind == scenarios.SSOApple {
		header, err = a.control.FrameworkStatus(ctx, client.FrameworkStatusRequest{MVPD: a.Viewer.MVPD, Access: signOn.Access, Expired: signOn.Expired})
	} else {
		// An issuer for each play keeps a rehearsal's logins out of the next.
		token := client.SSOTokenRequest{Kind: signOn.Kind, Issuer: "mvpdsim-run-" + a.run, Expired: signOn.Expired}
		token.User = cmp.Or(signOn.User, fold(string(visit.Subscriber)), a.device.name)
		if signOn.Kind == scenarios.SSOPlatform {
			token.User = cmp.Or(signOn.User, a.device.name)
		}
		if signOn.Kind == scenarios.SSOPlatform && a.device.platform == scenarios.PlatformRoku {
			token.Platform = scenarios.PlatformRoku
		}
		header, err = a.control.SSOToken(ctx, token)
	}
	if err == nil {
		a.caller.Header.Set(header.Name, header.Value)
	}
	return err
}

// loginAtPartner has Apple's framework answer a session's SAML request, and exchanges the response for a profile.
func (a *app) loginAtPartner(ctx context.Context, session *actor.NextAction) error {
	if a.Viewer.Subscriber == "" {
		a.Login, a.Detail = scenarios.LoginRefused, "the step names no subscriber for Apple's framework to sign in"
		return nil
	}
	response, err := a.control.AppleSAMLResponse(ctx, a.Viewer.Subscriber, session.AuthenticationRequest.Request)
	if err != nil {
		return a.refusedByControl(err)
	}
	if _, err := a.send(ctx, actor.PostForm(session.URL, url.Values{"SAMLResponse": {response}})); err != nil {
		return err
	}
	a.Login = scenarios.LoginByPartner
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
