package audit

import (
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

type accessToken struct {
	// client, issued and lifetime are zero for a token that the audit did not see issued.
	client   client.AppClientID
	issued   moment
	lifetime time.Duration
	// refusal is its first 401, and sentSince counts the calls that came with it in spite of that.
	refusal   warning
	sentSince int
}

func (t *accessToken) wasRefused() bool { return !t.refusal.given.real.IsZero() }

func (m *memory) noteTokens(c *call) {
	for _, token := range c.App.MediaTokens {
		m.mediaTokens.Add(m.key(token), mediaToken{c.client, c.entry})
	}
	if c.App.AccessToken != "" && c.outcome == succeeded {
		m.accessTokens.Add(m.key(c.App.AccessToken), accessToken{client: c.client, issued: c.arrived, lifetime: c.App.AccessTokenLifetime})
	}
	if token, _ := m.accessTokens.Get(c.token); c.token != 0 && c.unauthorized() && !token.wasRefused() {
		token.refusal.given = c.ended
		m.accessTokens.Add(c.token, token)
	}
}

func refreshOn401(m *memory, c call) verdict {
	token, _ := m.accessTokens.Get(c.token)
	if !token.wasRefused() {
		return verdict{}
	}
	late := m.sentInSpiteOf(&token.refusal, c)
	if late {
		token.sentSince++
	}
	m.accessTokens.Add(c.token, token)
	if !late || token.sentSince < 2 {
		return keptIf(true)
	}
	return broken("An access token that got 401 was sent %d more times, last with %s.", token.sentSince, c.name())
}

// tokensInUse are the access tokens that one viewer has sent.
type tokensInUse struct {
	tokens recent
	// wasted counts the tokens in a row that were given up early.
	wasted int
}

// tokenReuse takes a return to an earlier token as reuse: a server's instances may each have their own.
func tokenReuse(m *memory, c call) verdict {
	fromSecondScreen := c.byCode && c.Endpoint != scenarios.EndpointProfiles
	if c.token == 0 || c.client == "" || c.device == 0 || fromSecondScreen {
		return verdict{}
	}
	used, _ := m.tokensInUse.Get(c.viewer)
	if used.tokens[0] == c.token {
		return keptIf(true)
	}
	last, _ := m.accessTokens.Get(used.tokens[0])
	left := last.lifetime - c.arrived.since(last.issued)
	if last.lifetime > 0 && left > last.lifetime/2 && !last.wasRefused() && !slices.Contains(used.tokens[:], c.token) {
		used.wasted++
	} else {
		used.wasted = 0
	}
	m.tokensInUse.Add(c.viewer, tokensInUse{used.tokens.with(c.token), used.wasted})
	if used.wasted < 2 {
		return keptIf(used.tokens[0] != 0)
	}
	return broken("The device %s used %d access tokens in a row, though the last had %d minutes left and was never refused.",
		quote(c.Entry.Device), used.wasted+1, left/time.Minute)
}
