package oauth

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

// checkSupported refuses what would change the answer, and is not served.
func checkSupported(v *signin.Visit) *refusal {
	switch responseType, mode := v.Get("response_type"), v.Get("response_mode"); {
	case v.Get("request") != "":
		return refuse(requestNotSupported, "the parameter request is not supported")
	case v.Get("request_uri") != "":
		return refuse(requestURINotSupported, "the parameter request_uri is not supported")
	case v.Get("registration") != "":
		return refuse(registrationNotSupported, "the parameter registration is not supported")
	case v.Get("claims") != "":
		return refuse(invalidRequest, "the parameter claims is not supported")
	case responseType == "":
		return refuse(invalidRequest, "there is no response_type: send response_type=code")
	case responseType != "code":
		return refuse(unsupportedResponseType, "response_type is %.100q, and only code is supported", responseType)
	case mode != "" && mode != "query":
		return refuse(invalidRequest, "response_mode is %.100q, and only query is supported", mode)
	case v.Get("client_secret") != "":
		return refuse(invalidRequest, "the client_secret must not pass through a browser: send it only to the token endpoint")
	}
	return cmp.Or(
		refuseFor(invalidScope, signin.Limit("scope", v.Get("scope"), longestName)),
		refuseFor(invalidRequest, signin.Limit("nonce", v.Get("nonce"), longestState)),
	)
}

// readPrompt reads whether the form is wanted or forbidden.
func readPrompt(v *signin.Visit, demand *signin.Demand) *refusal {
	for prompt := range strings.FieldsSeq(v.Get("prompt")) {
		switch prompt {
		case "none":
			demand.Passive = true
		// The form is the one page at which a viewer can pick an account, agree or cancel.
		case "login", "select_account", "consent":
			demand.Force = true
		default:
			return refuse(invalidRequest, "prompt is %.100q, not none, login, select_account or consent", prompt)
		}
	}
	seconds, err := strconv.ParseUint(v.Get("max_age"), 10, 32)
	switch login := v.Session(); {
	case demand.Passive && demand.Force:
		return refuse(invalidRequest, "prompt has none together with another value")
	case v.Get("max_age") == "":
	case err != nil:
		return refuse(invalidRequest, "max_age is %.100q, not a number of seconds", v.Get("max_age"))
	case login != nil && v.Now.Sub(login.Started) >= time.Duration(seconds)*time.Second:
		demand.Force = true
	}
	return nil
}
