package scenarios

// MediaToken is how the broker makes the token of a permit.
type MediaToken struct {
	TTL       Duration       `json:"ttl,omitempty" doc:"How long a token is valid. Default: 7m."`
	Signature TokenSignature `json:"signature,omitempty" doc:"With none, tokens cost no RSA signature and never verify: for load tests. Default: rsa."`
}

// TokenSignature is how a media token is signed. The zero value means TokenSignedRSA.
type TokenSignature string

// The signatures: SHA256withRSA, or none.
const (
	TokenSignedRSA TokenSignature = "rsa"
	TokenUnsigned  TokenSignature = "none"
)

func (TokenSignature) choices() []string { return names(TokenSignedRSA, TokenUnsigned) }

func (c *compiler) mediaToken(token MediaToken, at place) {
	if at.has("ttl") {
		c.positive(token.TTL, at.key("ttl"))
	}
}
