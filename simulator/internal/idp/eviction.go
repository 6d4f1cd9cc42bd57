package idp

// Evicted reports whether a subject-token, an access token or a refresh token is unknown only because its store had no more room.
func (p *Provider) Evicted(token string) bool {
	return p.byToken.Evicted(token) || p.byAccessToken.Evicted(token) || p.grants.Evicted(token)
}
