package fault

import "github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"

func tokenOfAnotherResource(token mediatoken.Token) mediatoken.Token {
	token.ResourceID = "urn:mvpdsim:wrong-resource"
	return token
}
