package upstream

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"time"

	"golang.org/x/oauth2"

	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

func (c *Client) oauthLoginURL(challenge *broker.Challenge) string {
	challenge.Verifier, challenge.Callback = oauth2.GenerateVerifier(), c.browserURL()+CallbackPath
	config := oauth2.Config{
		ClientID: exchange.OwnBroker, RedirectURL: challenge.Callback, Endpoint: oauth2.Endpoint{AuthURL: c.browserURL() + c.path("/oauth/authorize")},
	}
	options := []oauth2.AuthCodeOption{oauth2.S256ChallengeOption(challenge.Verifier), oauth2.SetAuthURLParam("requestor", c.ServiceProvider)}
	if c.MVPD.Aliased() {
		// As ForceAuthn does for SAML.
		options = append(options, oauth2.SetAuthURLParam("prompt", "login"))
	}
	return config.AuthCodeURL(challenge.State, options...)
}

// RedeemCode takes the parameters with which a browser came back from an OAuth login, and returns whose it was.
func (c *Client) RedeemCode(challenge broker.Challenge, callback url.Values) (broker.Identity, error) {
	if why := callback.Get("error"); why != "" {
		return broker.Identity{}, declined(broker.Clip(why+" "+callback.Get("error_description"), broker.LongestDevice))
	}
	ctx, cancel := c.timeout()
	defer cancel()
	tokens, err := c.requestTokens(ctx, url.Values{
		"grant_type": {"authorization_code"}, "code": {callback.Get("code")}, "redirect_uri": {challenge.Callback}, "code_verifier": {challenge.Verifier},
	})
	if err != nil {
		return broker.Identity{}, err
	}
	identity, err := c.requestUserInfo(tokens.Access)
	identity.Grant = broker.NewGrant(tokens)
	return identity, err
}

// accessToken has one timeout for both its wait on another call's refresh and a refresh of its own.
func (c *Client) accessToken(grant *broker.Grant) (string, error) {
	ctx, cancel := c.timeout()
	defer cancel()
	token, err := grant.AccessToken(ctx, c.Call.Clock.Now(), func(refreshToken string) (broker.Tokens, error) {
		return c.requestTokens(ctx, url.Values{"grant_type": {"refresh_token"}, "refresh_token": {refreshToken}})
	})
	return token, c.failure(ctx, err)
}

func (c *Client) requestTokens(ctx context.Context, form url.Values) (broker.Tokens, error) {
	form.Set("client_id", exchange.OwnBroker)
	asked := c.Call.Clock.Now()
	reply, err := c.send(ctx, c.link(), actor.PostForm(localOrigin+c.path("/oauth/token"), form))
	if err != nil {
		return broker.Tokens{}, err
	}
	var body struct {
		Access    string `json:"access_token"`
		Refresh   string `json:"refresh_token"`
		ExpiresIn int64  `json:"expires_in"`
		Error     string `json:"error"`
	}
	unreadable := json.Unmarshal(reply.Body, &body)
	switch {
	case body.Error == "invalid_grant":
		return broker.Tokens{}, broker.Fail(broker.DeniedLoginEnded, "The MVPD no longer honours the login's OAuth grant.")
	case reply.Status != http.StatusOK || unreadable != nil || body.Access == "":
		return broker.Tokens{}, broker.Fail(broker.NetworkError, "The MVPD's token endpoint answered with HTTP status %d and no access token.", reply.Status)
	}
	const margin = 30 * time.Second
	return broker.Tokens{Access: body.Access, Refresh: body.Refresh, Stale: asked.Add(time.Duration(body.ExpiresIn)*time.Second - margin)}, nil
}

func (c *Client) requestUserInfo(accessToken string) (broker.Identity, error) {
	ctx, cancel := c.timeout()
	defer cancel()
	request := actor.Get(localOrigin + c.path("/oauth/userinfo"))
	request.Header.Set("Authorization", "Bearer "+accessToken)
	reply, err := c.send(ctx, c.link(), request)
	if err != nil {
		return broker.Identity{}, err
	}
	var claims map[string]json.RawMessage
	_ = json.Unmarshal(reply.Body, &claims) // what cannot be read has no userID
	delete(claims, "sub")                   // the userID again
	attributes := map[string][]string{}
	for name, claim := range claims {
		var values []string
		if json.Unmarshal(claim, &values) != nil {
			values = []string{broker.TextOf(claim)}
		}
		attributes[name] = values
	}
	if reply.Status != http.StatusOK || len(attributes["userID"]) == 0 {
		return broker.Identity{}, broker.Fail(broker.NetworkError, "The MVPD's user-profile endpoint answered with HTTP status %d and no userID.", reply.Status)
	}
	return broker.NewIdentity(c.MVPD.Settings.Dialect, attributes["userID"][0], attributes), nil
}
