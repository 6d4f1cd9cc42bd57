package oauth

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

// unsupported are the parameters of an authorization request that would change its answer, and are not served.
var unsupported = [...]struct {
	name string
	code errorCode
}{
	{"request", requestNotSupported}, {"request_uri", requestURINotSupported}, {"registration", registrationNotSupported}, {"claims", invalidRequest},
}

// demandOf reads what an authorization request asks of the login.
func demandOf(v *signin.Visit, target string) (signin.Demand, *refusal) {
	if refused := checkSupported(v); refused != nil {
		return signin.Demand{}, refused
	}
	if err := signin.Limit("scope", v.Get("scope"), longestName); err != nil {
		return signin.Demand{}, refuse(invalidScope, "%v", err)
	}
	proxied, err := v.Proxied(v.Values["mvpd"]...)
	hint, hintErr := readHint(v)
	if err = cmp.Or(err, hintErr, signin.Limit("nonce", v.Get("nonce"), longestState)); err != nil {
		return signin.Demand{}, refuse(invalidRequest, "%v", err)
	}
	demand := signin.Demand{
		Path: "/oauth/authorize", Client: v.Get("client_id"), Subject: hint.Subject, Proxied: proxied, Success: fault.Code,
		Details: []signin.Detail{
			{Name: "OAuth client", Value: v.Get("client_id")}, {Name: "Requestor", Value: v.Entry.Requestor},
			{Name: "Returns to", Value: target}, {Name: "State", Value: v.Get("state")},
		},
	}
	refused := cmp.Or(readPrompt(v, &demand), readMaxAge(v, &demand))
	return demand, refused
}

func checkSupported(v *signin.Visit) *refusal {
	for _, parameter := range unsupported {
		if v.Get(parameter.name) != "" {
			return refuse(parameter.code, "the parameter %s is not supported", parameter.name)
		}
	}
	switch responseType, mode := v.Get("response_type"), v.Get("response_mode"); {
	case responseType == "":
		return refuse(invalidRequest, "there is no response_type: send response_type=code")
	case responseType != "code":
		return refuse(unsupportedResponseType, "response_type is %.100q, and only code is supported", responseType)
	case mode != "" && mode != "query":
		return refuse(invalidRequest, "response_mode is %.100q, and only query is supported", mode)
	case v.Get("client_secret") != "":
		return refuse(invalidRequest, "the client_secret must not pass through a browser: send it only to the token endpoint")
	}
	return nil
}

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
	if demand.Passive && demand.Force {
		return refuse(invalidRequest, "prompt has none together with another value")
	}
	return nil
}

// readMaxAge asks for the form when the browser's login is too old.
func readMaxAge(v *signin.Visit, demand *signin.Demand) *refusal {
	if v.Get("max_age") == "" {
		return nil
	}
	seconds, err := strconv.ParseUint(v.Get("max_age"), 10, 32)
	if err != nil {
		return refuse(invalidRequest, "max_age is %.100q, not a number of seconds", v.Get("max_age"))
	}
	if login, known := v.Session(); known && v.Now.Sub(login.Started) >= time.Duration(seconds)*time.Second {
		demand.Force = true
	}
	return nil
}
