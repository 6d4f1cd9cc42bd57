package broker

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// grant holds the OAuth tokens of a login.
type grant struct {
	tokens atomic.Pointer[oauthTokens]
	// refreshing lets one call at a time use the refresh token, which an MVPD may rotate.
	refreshing chan struct{}
}

type oauthTokens struct {
	Access    string `json:"access_token"`
	Refresh   string `json:"refresh_token"`
	ExpiresIn int64  `json:"expires_in"`
	Error     string `json:"error"`

	// stale is when to refresh: a little before the access token expires.
	stale time.Time
}

func (c *Call) startOAuth(state string, a *attempt) (string, error) {
	a.verifier, a.callback = oauth2.GenerateVerifier(), c.Site.BrowserURL(c.Request)+CallbackPath
	config := oauth2.Config{ClientID: exchange.OwnBroker, RedirectURL: a.callback, Endpoint: oauth2.Endpoint{AuthURL: c.browserURL("/oauth/authorize")}}
	return config.AuthCodeURL(state, oauth2.S256ChallengeOption(a.verifier), oauth2.SetAuthURLParam("requestor", c.serviceProvider)), nil
}

// ConsumeCode takes an MVPD's OAuth authorization code from the browser.
func ConsumeCode(c *Call) error {
	form := c.form()
	return c.finishLogin(form.Get("state"), func(a attempt) (Identity, error) {
		if why := form.Get("error"); why != "" {
			return Identity{}, declinedError(clip(why+" "+form.Get("error_description"), longestDevice))
		}
		tokens, err := c.requestTokens(url.Values{
			"grant_type": {"authorization_code"}, "code": {form.Get("code")}, "redirect_uri": {a.callback}, "code_verifier": {a.verifier},
		})
		if err != nil {
			return Identity{}, err
		}
		identity, err := c.requestUserInfo(tokens.Access)
		identity.grant = &grant{refreshing: make(chan struct{}, 1)}
		identity.grant.tokens.Store(tokens)
		return identity, err
	})
}

func (c *Call) requestTokens(form url.Values) (*oauthTokens, error) {
	form.Set("client_id", exchange.OwnBroker)
	request, err := http.NewRequest(http.MethodPost, c.localURL("/oauth/token"), strings.NewReader(form.Encode()))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	asked := c.Clock.Now()
	reply, err := c.send(request)
	if err != nil {
		return nil, err
	}
	var tokens oauthTokens
	switch unreadable := json.Unmarshal(reply.body, &tokens); {
	case tokens.Error == "invalid_grant":
		return nil, fail(deniedLoginEnded, "The MVPD no longer honours the login's OAuth grant.")
	case reply.status != http.StatusOK || unreadable != nil || tokens.Access == "":
		return nil, fail(networkError, "The MVPD's token endpoint answered with HTTP status %d and no access token.", reply.status)
	}
	const margin = 30 * time.Second
	tokens.stale = asked.Add(time.Duration(tokens.ExpiresIn)*time.Second - margin)
	return &tokens, nil
}

func (c *Call) requestUserInfo(accessToken string) (Identity, error) {
	request, err := http.NewRequest(http.MethodGet, c.localURL("/oauth/userinfo"), nil)
	if err != nil {
		return Identity{}, err
	}
	request.Header.Set("Authorization", "Bearer "+accessToken)
	reply, err := c.send(request)
	if err != nil {
		return Identity{}, err
	}
	var claims map[string]claim
	if json.Unmarshal(reply.body, &claims) != nil || reply.status != http.StatusOK || len(claims["userID"]) == 0 {
		return Identity{}, fail(networkError, "The MVPD's user-profile endpoint answered with HTTP status %d and no userID.", reply.status)
	}
	delete(claims, "sub") // the userID again
	identity := Identity{NameID: claims["userID"][0], Attributes: map[string][]string{}}
	for name, values := range claims {
		identity.Attributes[name] = values
	}
	return identity, nil
}

// claim is a JSON value as an attribute's values: a list of strings, one string, or the text of anything else.
type claim []string

func (c *claim) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, (*[]string)(c)) != nil {
		text := string(data)
		_ = json.Unmarshal(data, &text) // what is not a string stands as it was written
		*c = claim{text}
	}
	return nil
}

// accessTokenOf returns a live access token, and refreshes it if need be.
func (c *Call) accessTokenOf(g *grant) (string, error) {
	c.Outliving() // another call may be refreshing it
	select {
	case g.refreshing <- struct{}{}:
		defer func() { <-g.refreshing }()
	case <-c.Request.Context().Done():
		return "", fail(networkError, "The app left while the login's access token was being refreshed.")
	}
	old := g.tokens.Load()
	if c.Clock.Now().Before(old.stale) {
		return old.Access, nil
	}
	fresh, err := c.requestTokens(url.Values{"grant_type": {"refresh_token"}, "refresh_token": {old.Refresh}})
	if err != nil {
		return "", err
	}
	fresh.Refresh = cmp.Or(fresh.Refresh, old.Refresh)
	g.tokens.Store(fresh)
	return fresh.Access, nil
}
