package restv2

import (
	"bytes"
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

type sessionBody struct {
	ActionName        string             `json:"actionName"`
	ActionType        string             `json:"actionType"`
	ReasonType        string             `json:"reasonType"`
	MissingParameters []string           `json:"missingParameters,omitempty"`
	URL               string             `json:"url"`
	Code              broker.SessionCode `json:"code,omitempty"`
	SessionID         string             `json:"sessionId"`
	MVPD              scenarios.MVPDID   `json:"mvpd,omitempty"`
	ServiceProvider   string             `json:"serviceProvider"`
	NotBefore         int64              `json:"notBefore,omitempty,string"`
	NotAfter          int64              `json:"notAfter,omitempty,string"`

	AuthenticationRequest *authenticationRequestBody `json:"authenticationRequest,omitempty"`
}

func answerSession(c *Call, body sessionBody) error {
	c.noteOutcome(c.caller.MVPD, strings.TrimSuffix("session:"+body.ActionName+"/"+body.ReasonType, "/none"))
	return answer(c, http.StatusOK, body)
}

// CreateSession starts a login, or says that none is needed.
func CreateSession(c *Call) error { return createSession(c, "none") }

func createSession(c *Call, reason string) error {
	form := c.form()
	if err := admitDevice(c, form.Get("mvpd")); err != nil {
		return err
	}
	given, err := readParameters(c, form)
	if err := c.injectUnless(err); err != nil {
		return err
	}
	return startSession(c, given, reason)
}

func startSession(c *Call, given broker.Parameters, reason string) error {
	c.caller.Device.Description = describeDevice(c)
	s, skipReason := c.core.StartSession(&c.caller, given)
	c.Entry.Code = client.SessionCode(s.Code)
	return answerSession(c, nextStep(c, &s, skipReason, reason, "resume"))
}

// ResumeSession gives a session further parameters, from any device.
func ResumeSession(c *Call) error {
	form := c.form()
	s, err := admitByCode(c, form.Get("mvpd"))
	if err != nil {
		return err
	}
	given, err := readParameters(c, form)
	if err := c.injectUnless(err); err != nil {
		return err
	}
	s, skipReason, err := c.core.ResumeSession(&c.caller, s.Code, given)
	if err != nil {
		return err
	}
	return answerSession(c, nextStep(c, &s, skipReason, "none", "retry"))
}

// readParameters returns only those that the form gives.
func readParameters(c *Call, form url.Values) (broker.Parameters, error) {
	const longestDomain = 255
	// An answer calls the parameter domain, and an app may send it back so.
	domain := cmp.Or(form.Get("domainName"), form.Get("domain"))
	given := broker.Parameters{Domain: broker.Clip(domain, longestDomain), RedirectURL: strings.Clone(form.Get("redirectUrl"))}
	if form.Get("mvpd") != "" {
		given.MVPD = c.caller.MVPD.ID
	}
	if given.RedirectURL == "" {
		return given, nil
	}
	return given, c.caller.CheckRedirectURL(given.RedirectURL)
}

// sortParameters gives a session's parameters by their names in answers.
func sortParameters(s *broker.Session) (existing map[string]string, missing []string) {
	existing = map[string]string{"serviceProvider": s.ServiceProvider}
	for _, p := range [...]struct{ name, value string }{{"mvpd", string(s.MVPD)}, {"domain", s.Domain}, {"redirectUrl", s.RedirectURL}} {
		if p.value == "" {
			missing = append(missing, p.name)
		} else {
			existing[p.name] = p.value
		}
	}
	return existing, missing
}

func nextStep(c *Call, s *broker.Session, skipReason broker.SkipReason, reason, ifIncomplete string) sessionBody {
	sp := url.PathEscape(c.caller.ServiceProvider)
	body := sessionBody{
		ActionType: "direct", ReasonType: cmp.Or(string(skipReason), reason), SessionID: s.ID, MVPD: s.MVPD, ServiceProvider: c.caller.ServiceProvider,
	}
	if skipReason != "" {
		body.ActionName, body.URL = "authorize", "/api/v2/"+sp+"/decisions/authorize/"+string(s.MVPD)
		return body
	}
	body.Code = s.Code
	body.NotBefore, body.NotAfter = c.timestamps(s.Span)
	_, body.MissingParameters = sortParameters(s)
	if len(body.MissingParameters) > 0 {
		c.Entry.Note = "The session lacks " + strings.Join(body.MissingParameters, ", ") + "."
		if bytes.HasPrefix(bytes.TrimSpace(c.Body), []byte("{")) {
			c.Entry.Note += " The body is JSON, and this call takes a form."
		}
		body.ActionName, body.URL = ifIncomplete, "/api/v2/"+sp+"/sessions/"+string(s.Code)
		return body
	}
	body.ActionName, body.ActionType, body.URL = "authenticate", "interactive", "/api/v2/authenticate/"+sp+"/"+string(s.Code)
	return body
}

type sessionStatusBody struct {
	ExistingParameters map[string]string `json:"existingParameters"`
	MissingParameters  []string          `json:"missingParameters,omitempty"`
	Device             any               `json:"device"`
	NotBefore          int64             `json:"notBefore,string"`
	NotAfter           int64             `json:"notAfter,string"`
}

// ShowSession gives a session's parameters.
func ShowSession(c *Call) error {
	s, err := admitByCode(c, "")
	if err := c.injectUnless(err); err != nil {
		return err
	}
	body := sessionStatusBody{Device: s.Device.Description}
	body.ExistingParameters, body.MissingParameters = sortParameters(&s)
	body.NotBefore, body.NotAfter = c.timestamps(s.Span)
	return answer(c, http.StatusOK, body)
}
