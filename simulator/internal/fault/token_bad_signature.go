package fault

import "github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"

func badlySignedToken(token mediatoken.Token) mediatoken.Token {
	token.BadSignature = true
	return token
}
