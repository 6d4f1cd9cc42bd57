package fault

import (
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

// expiredToken ended an hour ago, which is beyond any verifier's tolerance for clocks that differ.
func expiredToken(token mediatoken.Token) mediatoken.Token {
	token.IssueTime = token.IssueTime.Add(-token.TTL - time.Hour)
	return token
}
