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
	refusal := admitDevice(c, c.form().Get("mvpd"))
	given, invalid := readParameters(c)
	if err := c.inject(cmp.Or(refusal, invalid)); err != nil {
		return err
	}
	return startSession(c, given, reason)
}

func startSession(c *Call, given broker.Parameters, reason string) error {
	c.caller.Device.Description = describeDevice(c)
	s, standing := c.core.StartSession(&c.caller, given)
	c.Entry.Code = client.SessionCode(s.Code)
	return answerSession(c, nextStep(c, &s, standing, reason, "resume"))
}

// ResumeSession gives a session further parameters, from any device.
func ResumeSession(c *Call) error {
	refusal := admitByCode(c, c.form().Get("mvpd"))
	given, invalid := readParameters(c)
	if err := c.inject(cmp.Or(refusal, invalid)); err != nil {
		return err
	}
	s, standing, err := c.core.ResumeSession(&c.caller, c.session.Code, given)
	if err != nil {
		return err
	}
	return answerSession(c, nextStep(c, &s, standing, "none", "retry"))
}

// readParameters returns only those that the form gives.
func readParameters(c *Call) (broker.Parameters, error) {
	const longestDomain = 255
	form := c.form()
	// An answer calls the parameter domain, and an app may send it back so.
	domain := cmp.Or(form.Get("domainName"), form.Get("domain"))
	given := broker.Parameters{Domain: broker.Clip(domain, longestDomain), RedirectURL: strings.Clone(form.Get("redirectUrl"))}
	if form.Get("mvpd") != "" && c.caller.MVPD != nil {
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

// reasonsToSkip say why a device with a profile of some kind needs no login.
var reasonsToSkip = map[broker.ProfileKind]string{broker.Regular: "authenticated", broker.Temporary: "temporary", broker.Degraded: "degraded"}

func nextStep(c *Call, s *broker.Session, standing broker.ProfileKind, reason, ifIncomplete string) sessionBody {
	sp := url.PathEscape(c.caller.ServiceProvider)
	body := sessionBody{ActionType: "direct", ReasonType: reason, SessionID: s.ID, MVPD: s.MVPD, ServiceProvider: c.caller.ServiceProvider}
	if standing != "" {
		body.ActionName, body.URL = "authorize", "/api/v2/"+sp+"/decisions/authorize/"+string(s.MVPD)
		body.ReasonType = cmp.Or(reasonsToSkip[standing], "authenticatedSSO")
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
	if err := c.inject(admitByCode(c, "")); err != nil {
		return err
	}
	body := sessionStatusBody{Device: c.session.Device.Description}
	body.ExistingParameters, body.MissingParameters = sortParameters(&c.session)
	body.NotBefore, body.NotAfter = c.timestamps(c.session.Span)
	return answer(c, http.StatusOK, body)
}
