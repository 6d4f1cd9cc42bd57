package paths

import (
	"cmp"
	"encoding/base64"
	"html"
	"maps"
	"net/url"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
)

// atLogin posts a protocol's request and the login form in one.
func (s *Survey) atLogin(w *Witness, f *scenarios.Fault, endpoint scenarios.Endpoint) client.Path {
	logsIn := s.CanLogIn(w.Subscriber)
	switch {
	case asksWhat(&f.When):
		return client.Path{Why: "its condition asks for a resource or a rating, and a login has neither"}
	case f.When.Device != nil:
		return client.Path{Why: "its condition asks for a device, and a login has none"}
	case !logsIn && needs(f)&^fault.SAMLMessage != 0:
		return client.Path{Why: "it spoils a login that succeeds, and nobody whom it matches can log in"}
	case needs(f) == fault.Refresh && (f.When.IP != nil || f.When.Requestor != nil):
		return client.Path{Why: "its condition asks for an address or a requestor, and a refresh has neither"}
	}
	mount := "/mvpd/" + string(s.Scenario.MVPD.ID)
	if endpoint == scenarios.EndpointSAML && needs(f) == 0 && !asksWho(&f.When) && f.When.Requestor == nil {
		return client.Path{HTTP: []client.PathRequest{Step(actor.Get(mount + "/saml/metadata"))}}
	}
	path, form := client.Path{Requestor: w.Requestor}, url.Values{}
	if w.Subscriber.ID != "" {
		path.Subscriber = w.Subscriber.ID
		form = url.Values{"username": {w.Subscriber.Username}, "password": {w.Subscriber.Password}}
	}
	if endpoint == scenarios.EndpointOAuth {
		path.HTTP = s.oauthLogin(mount, w, form, needs(f) == fault.Refresh)
		return path
	}
	if len(s.Scenario.Login.ServiceProviders) > 0 {
		path.SignAs = s.issuer("")
	}
	// A passive request gets a SAML answer even when nobody can log in.
	form.Set("SAMLRequest", s.authnRequest(w, !logsIn))
	path.HTTP = []client.PathRequest{Step(actor.PostForm(mount+"/saml/sso", form))}
	return path
}

func (s *Survey) authnRequest(w *Witness, passive bool) string {
	attributes := ` ID="_path" Version="2.0" IssueInstant="` + search.AnyTime().Format(time.RFC3339) + `"`
	if providers := s.Scenario.Login.ServiceProviders; len(providers) == 0 || len(providers[0].ACSURLs) == 0 {
		attributes += ` AssertionConsumerServiceURL="` + anyBroker + `/acs"`
	}
	if passive {
		attributes += ` IsPassive="true"`
	}
	request := `<AuthnRequest xmlns="urn:oasis:names:tc:SAML:2.0:protocol"` + attributes +
		`><Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">` + html.EscapeString(s.issuer(w.Requestor)) + `</Issuer></AuthnRequest>`
	return base64.StdEncoding.EncodeToString([]byte(request))
}

func (s *Survey) oauthLogin(mount string, w *Witness, form url.Values, refresh bool) []client.PathRequest {
	app := scenarios.Client{ID: "paths"}
	if clients := s.Scenario.Login.Clients; len(clients) > 0 {
		app = clients[0]
	}
	identity := url.Values{"client_id": {app.ID}, "redirect_uri": {cmp.Or(cmp.Or(app.RedirectURIs...), "https://"+anyDomain+"/done")}}
	maps.Copy(form, identity)
	form.Set("response_type", "code")
	if w.Requestor != "" {
		form.Set("requestor", w.Requestor)
	}
	authorize := actor.PostForm(mount+"/oauth/authorize", form)
	if !refresh {
		return []client.PathRequest{Step(authorize)}
	}
	if app.Secret != "" {
		identity.Set("client_secret", app.Secret)
	}
	trade := func(grantType, name string) actor.Request {
		form := url.Values{"grant_type": {grantType}, name: {"{" + name + "}"}}
		maps.Copy(form, identity)
		return actor.PostForm(mount+"/oauth/token", form)
	}
	return []client.PathRequest{Step(authorize, "code"), Step(trade("authorization_code", "code"), "refresh_token"), Step(trade("refresh_token", "refresh_token"))}
}
