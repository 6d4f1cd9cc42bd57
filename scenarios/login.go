package scenarios

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Login is how the MVPD's IdP behaves.
type Login struct {
	TTL                 Duration          `json:"ttl" doc:"How long a login lasts. Default: 30d."`
	RefuseInactive      bool              `json:"refuse_inactive" doc:"Refuse a suspended or cancelled account at login, not only at authorization."`
	HomeBased           bool              `json:"home_based" doc:"Log in a viewer in a subscriber's home networks with no form. Default: true."`
	HomeBasedTTL        Duration          `json:"home_based_ttl" doc:"How long a home-based login lasts. Default: 24h."`
	AccessTokenTTL      Duration          `json:"access_token_ttl" doc:"How long an OAuth access token lasts. Default: 1h."`
	AuthorizedResources bool              `json:"authorized_resources" doc:"List the subscriber's channels in the login's attributes."`
	Proxied             []MVPD            `json:"proxied,omitempty" most:"1000" item:"proxied MVPD" except:"aliases" doc:"Smaller MVPDs that this one fronts."`
	ServiceProviders    []ServiceProvider `json:"service_providers,omitempty" most:"1000" item:"service provider" doc:"The only SAML service providers served. Default: any."`
	Clients             []Client          `json:"clients,omitempty" most:"1000" item:"client" doc:"The only OAuth clients served. Default: any."`
}

// Client is an OAuth 2.0 client.
type Client struct {
	ID           string   `json:"id" required:"" doc:"The client_id."`
	Secret       string   `json:"secret,omitempty" doc:"The client_secret. Without one, the client is public."`
	RedirectURIs []string `json:"redirect_uris,omitempty" doc:"The only redirect_uri values allowed. Default: any."`
}

func (l *Login) check(own MVPDID, at yamldoc.Place) {
	l.TTL.checkPositive(at, "ttl")
	l.HomeBasedTTL.checkPositive(at, "home_based_ttl")
	l.AccessTokenTTL.checkPositive(at, "access_token_ttl")
	mvpds, clients, providers := newUsedIDs(string(own)), usedIDs{}, usedIDs{}
	for i := range l.Proxied {
		proxied := &l.Proxied[i]
		mvpds.claim("MVPD", string(proxied.ID), at.Key("proxied").Index(i))
		proxied.Name, proxied.EntityID = cmp.Or(proxied.Name, string(proxied.ID)), cmp.Or(proxied.EntityID, string(proxied.ID))
	}
	for i, client := range l.Clients {
		clients.claim("client", client.ID, at.Key("clients").Index(i))
		checkSecret(client.Secret, at.Key("clients").Index(i).Key("secret"))
	}
	for i := range l.ServiceProviders {
		provider := &l.ServiceProviders[i]
		at := at.Key("service_providers").Index(i).Of("service provider", provider.EntityID)
		provider.check(at)
		providers.claim("service provider", provider.EntityID, at)
	}
}

// checkSecret refuses the mask in a file that was saved from the control API. Only that API knows what it stood for.
func checkSecret(value string, at yamldoc.Place) {
	if value == secret.Mask && at.Files != nil {
		at.Wrong("%s is what the control API shows in place of a secret: write the secret itself", secret.Mask)
	}
}
