package paths

import (
	"cmp"
	"maps"
	"net/url"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
)

// atLogin posts a protocol's request and the login form in one.
func (s *search) atLogin(w *witness, f *scenarios.Fault, endpoint scenarios.Endpoint) client.Path {
	logsIn := s.canLogIn(w.subscriber)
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
	mount := "/mvpd/" + string(s.scenario.MVPD.ID)
	if endpoint == scenarios.EndpointSAML && needs(f) == 0 && !asksWho(&f.When) && f.When.Requestor == nil {
		return client.Path{HTTP: []client.PathRequest{get(mount + "/saml/metadata")}}
	}
	path, form := client.Path{Requestor: w.requestor}, url.Values{}
	if w.subscriber != nil {
		path.Subscriber = w.subscriber.ID
		form = url.Values{"username": {w.subscriber.Username}, "password": {w.subscriber.Password}}
	}
	if endpoint == scenarios.EndpointOAuth {
		path.HTTP = s.oauthLogin(mount, w, form, needs(f) == fault.Refresh)
		return path
	}
	if len(s.scenario.Login.ServiceProviders) > 0 {
		path.SignAs = s.issuer()
	}
	// A passive request gets a SAML answer even when nobody can log in.
	form.Set("SAMLRequest", s.authnRequest(w, !logsIn))
	path.HTTP = []client.PathRequest{postForm(mount+"/saml/sso", form, "")}
	return path
}

func (s *search) authnRequest(w *witness, passive bool) string {
	attributes := ` ID="_path" Version="2.0" IssueInstant="` + anyTime().Format(time.RFC3339) + `"`
	if providers := s.scenario.Login.ServiceProviders; len(providers) == 0 || len(providers[0].ACSURLs) == 0 {
		attributes += ` AssertionConsumerServiceURL="` + anyBroker + `/acs"`
	}
	if passive {
		attributes += ` IsPassive="true"`
	}
	return encode(`<AuthnRequest xmlns="urn:oasis:names:tc:SAML:2.0:protocol"` + attributes +
		`><Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">` + escape(s.issuerFor(w)) + `</Issuer></AuthnRequest>`)
}

func (s *search) oauthLogin(mount string, w *witness, form url.Values, refresh bool) []client.PathRequest {
	app := scenarios.Client{ID: "paths"}
	if clients := s.scenario.Login.Clients; len(clients) > 0 {
		app = clients[0]
	}
	identity := url.Values{"client_id": {app.ID}, "redirect_uri": {cmp.Or(cmp.Or(app.RedirectURIs...), redirectURL(anyDomain))}}
	maps.Copy(form, identity)
	form.Set("response_type", "code")
	if w.requestor != "" {
		form.Set("requestor", w.requestor)
	}
	if !refresh {
		return []client.PathRequest{postForm(mount+"/oauth/authorize", form, "")}
	}
	if app.Secret != "" {
		identity.Set("client_secret", app.Secret)
	}
	return []client.PathRequest{
		keeping(postForm(mount+"/oauth/authorize", form, ""), "code"),
		keeping(postForm(mount+"/oauth/token", identity, "&grant_type=authorization_code&code={code}"), "refresh_token"),
		postForm(mount+"/oauth/token", identity, "&grant_type=refresh_token&refresh_token={refresh_token}"),
	}
}
