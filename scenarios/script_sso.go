package scenarios

// SignOn is the single sign-on that a step's app uses: what its device or its programmer gives it to send.
type SignOn struct {
	Kind    SSOKind      `json:"kind" required:"" doc:"The kind of single sign-on."`
	User    string       `json:"user,omitempty" doc:"Whom a token names. Default: the device for platform, the subscriber for service-token."`
	Access  AccessStatus `json:"access,omitempty" doc:"apple only: whether the viewer lets the app use the framework. Default: granted."`
	Expired bool         `json:"expired,omitempty" doc:"Send a token or a framework status that has expired."`
}

func (SignOn) shorthand() string { return "kind" }

func (c *compiler) stepSignOn(signOn *SignOn, at place) {
	switch {
	case signOn == nil:
	case signOn.Kind == SSOApple && signOn.User != "":
		c.wrong(at.keyItself("user"), "Apple's sign-on has no token to name a user: the step's subscriber signs in")
	case signOn.Kind != SSOApple && signOn.Access != "":
		c.wrong(at.keyItself("access"), "access goes with kind: apple")
	}
}
