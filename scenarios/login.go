package scenarios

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

func defaultLogin() Login {
	return Login{TTL: Duration(30 * day), HomeBased: true, HomeBasedTTL: Duration(day), AccessTokenTTL: Duration(day / 24)}
}

// Client is an OAuth 2.0 client.
type Client struct {
	ID           string   `json:"id" required:"" doc:"The client_id."`
	Secret       string   `json:"secret,omitempty" doc:"The client_secret. Without one, the client is public."`
	RedirectURIs []string `json:"redirect_uris,omitempty" doc:"The only redirect_uri values allowed. Default: any."`
}

func (c *compiler) login(login Login, at place) {
	c.positive(login.TTL, at.key("ttl"))
	c.positive(login.HomeBasedTTL, at.key("home_based_ttl"))
	c.positive(login.AccessTokenTTL, at.key("access_token_ttl"))
	once := c.distinct(c.MVPD.ID)
	for i := range login.Proxied {
		proxied := &login.Proxied[i]
		once("MVPD", string(proxied.ID), at.key("proxied").index(i))
		if proxied.Name == "" {
			proxied.Name = string(proxied.ID)
		}
		if proxied.EntityID == "" {
			proxied.EntityID = string(proxied.ID)
		}
	}
	for i, client := range login.Clients {
		once("client", client.ID, at.key("clients").index(i))
	}
	for i := range login.ServiceProviders {
		provider := &login.ServiceProviders[i]
		at := at.key("service_providers").index(i).of("service provider", provider.EntityID)
		c.serviceProvider(provider, at)
		once("service provider", provider.EntityID, at)
	}
	c.Login = login
}

// distinct returns a check that reports the second use of an id, counting the given MVPDs as used.
func (c *compiler) distinct(own MVPDID, others ...MVPD) func(kind, id string, at place) {
	taken := map[[2]string]bool{{"MVPD", fold(own)}: true}
	for _, other := range others {
		taken[[2]string{"MVPD", fold(other.ID)}] = true
	}
	return func(kind, id string, at place) {
		key := [2]string{kind, fold(id)}
		if taken[key] && id != "" {
			c.wrong(at, "the %s %s is given twice: give each its own id", kind, quote(id))
		}
		taken[key] = true
	}
}

func (c *compiler) positive(d Duration, at place) {
	if d <= 0 {
		c.wrong(at, "the duration must be more than 0")
	}
}
