package oauth

import (
	"regexp"

	"golang.org/x/oauth2"
)

var verifierSyntax = regexp.MustCompile(`^[A-Za-z0-9._~-]{43,128}$`)

const verifierRule = "43 to 128 letters, digits and characters of -._~"

// challengeOf returns a challenge of RFC 7636 in its S256 form, so that there is one way to check it.
func challengeOf(challenge, method string) (string, *refusal) {
	switch {
	case challenge == "" && method == "":
		return "", nil
	case method != "" && method != "plain" && method != "S256":
		return "", refuse(invalidRequest, "code_challenge_method is %.100q, not S256 or plain", method)
	case !verifierSyntax.MatchString(challenge):
		return "", refuse(invalidRequest, "code_challenge must be %s; for S256, base64url with no padding", verifierRule)
	case method == "S256":
		return challenge, nil
	}
	return oauth2.S256ChallengeFromVerifier(challenge), nil
}

func checkVerifier(challenge, verifier string) *refusal {
	switch {
	case challenge == "" && verifier == "":
		return nil
	case challenge == "":
		return refuse(invalidGrant, "there is a code_verifier, and the authorization request had no code_challenge")
	case verifier == "":
		return refuse(invalidGrant, "there is no code_verifier, and the authorization request had a code_challenge")
	case !verifierSyntax.MatchString(verifier):
		return refuse(invalidGrant, "code_verifier must be %s", verifierRule)
	case oauth2.S256ChallengeFromVerifier(verifier) != challenge:
		return refuse(invalidGrant, "the code_verifier does not match the code_challenge")
	}
	return nil
}
