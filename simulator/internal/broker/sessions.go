package broker

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const (
	sessionLifetime = 30 * time.Minute
	codeLength      = 7
)

// session is a login that a device has asked for, and that any browser with its code can carry out.
type session struct {
	span
	id, code        string
	serviceProvider string
	device          device

	mvpd                scenarios.MVPDID
	domain, redirectURL string
}

func (s *session) missing() (names []string) {
	for _, parameter := range s.parameters() {
		if parameter[1] == "" {
			names = append(names, parameter[0])
		}
	}
	return names
}

func (s *session) parameters() [3][2]string {
	return [...][2]string{{"mvpd", string(s.mvpd)}, {"domain", s.domain}, {"redirectUrl", s.redirectURL}}
}

// complete takes the parameters that a form gives.
func (s *session) complete(p *provider, form url.Values) error {
	if redirect := form.Get("redirectUrl"); redirect != "" {
		if err := checkRedirect(redirect); err != nil {
			return fail(invalidRedirectURL, "redirectUrl: %v.", err)
		}
		s.redirectURL = strings.Clone(redirect)
	}
	// An answer calls the parameter domain, and an app may send it back so.
	const longestDomain = 255
	s.domain = clip(cmp.Or(form.Get("domainName"), form.Get("domain"), s.domain), longestDomain)
	if p != nil {
		s.mvpd = p.ID
	}
	return nil
}

func (b *Broker) putSession(s session) {
	b.sessions.Put(s.code, s, len(s.id)+len(s.serviceProvider)+s.device.size()+len(s.domain)+len(s.redirectURL), time.Time{})
}

// addSession gives a session a code that no other has.
func (b *Broker) addSession(s *session) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for taken := true; taken; _, taken = b.sessions.Get(s.code) {
		s.code = rand.Text()[:codeLength]
	}
	b.putSession(*s)
}

type sessionBody struct {
	ActionName        string           `json:"actionName"`
	ActionType        string           `json:"actionType"`
	ReasonType        string           `json:"reasonType"`
	MissingParameters []string         `json:"missingParameters,omitempty"`
	URL               string           `json:"url"`
	Code              string           `json:"code,omitempty"`
	SessionID         string           `json:"sessionId"`
	MVPD              scenarios.MVPDID `json:"mvpd,omitempty"`
	ServiceProvider   string           `json:"serviceProvider"`
	NotBefore         string           `json:"notBefore,omitempty"`
	NotAfter          string           `json:"notAfter,omitempty"`
}

// CreateSession starts a login, or says that none is needed.
func CreateSession(c *Call) error { return c.createSession("none") }

// CreatePartnerSession falls back on an ordinary session, as there is no partner sign-on.
func CreatePartnerSession(c *Call) error { return c.createSession("configuration_fallback") }

func (c *Call) createSession(reason string) error {
	form := c.form()
	if err := c.admitDevice(form.Get("mvpd")); err != nil {
		return err
	}
	s := session{span: span{c.Now, sessionLifetime}, id: newUUID(), serviceProvider: c.serviceProvider, device: c.device}
	if err := s.complete(c.provider, form); err != nil {
		return err
	}
	excuse := c.excuse()
	if err := c.strike(); err != nil {
		return err
	}
	if excuse == "" {
		c.broker.addSession(&s)
	}
	return answer(c, http.StatusOK, c.nextStep(&s, excuse, reason, "resume"))
}

// ResumeSession gives a session further parameters, from any device.
func ResumeSession(c *Call) error {
	form := c.form()
	s, err := c.admitByCode(form.Get("mvpd"))
	if err != nil {
		return err
	}
	if err := s.complete(c.provider, form); err != nil {
		return err
	}
	excuse := c.excuse()
	if err := c.strike(); err != nil {
		return err
	}
	c.broker.putSession(s)
	return answer(c, http.StatusOK, c.nextStep(&s, excuse, "none", "retry"))
}

// excuse says why the call's device needs no login, or is empty.
func (c *Call) excuse() string {
	switch {
	case c.provider == nil:
		return ""
	case c.provider.pass != nil:
		return "temporary"
	case c.ownProfile().usable(c.Now):
		return "authenticated"
	case c.provider.degradation() == scenarios.AuthNAll:
		return "degraded"
	}
	return ""
}

func (c *Call) nextStep(s *session, excuse, reason, ifIncomplete string) sessionBody {
	sp := url.PathEscape(c.serviceProvider)
	body := sessionBody{ActionType: "direct", ReasonType: cmp.Or(excuse, reason), SessionID: s.id, MVPD: s.mvpd, ServiceProvider: c.serviceProvider}
	if excuse != "" {
		body.ActionName, body.URL = "authorize", "/api/v2/"+sp+"/decisions/authorize/"+string(s.mvpd)
		return body
	}
	body.Code, body.MissingParameters = s.code, s.missing()
	body.NotBefore, body.NotAfter = c.wireText(s.span)
	if len(body.MissingParameters) > 0 {
		c.Entry.Note = "The session lacks " + strings.Join(body.MissingParameters, ", ") + "."
		if bytes.HasPrefix(bytes.TrimSpace(c.Body), []byte("{")) {
			c.Entry.Note += " The body is JSON, and this call takes a form."
		}
		body.ActionName, body.URL = ifIncomplete, "/api/v2/"+sp+"/sessions/"+s.code
		return body
	}
	body.ActionName, body.ActionType, body.URL = "authenticate", "interactive", "/api/v2/authenticate/"+sp+"/"+s.code
	return body
}

// wireText is for the calls about sessions, whose timestamps are strings.
func (c *Call) wireText(s span) (notBefore, notAfter string) {
	from, until := c.wire(s)
	return strconv.FormatInt(from, 10), strconv.FormatInt(until, 10)
}

type sessionStatusBody struct {
	ExistingParameters map[string]string `json:"existingParameters"`
	MissingParameters  []string          `json:"missingParameters,omitempty"`
	Device             deviceBody        `json:"device"`
	NotBefore          string            `json:"notBefore"`
	NotAfter           string            `json:"notAfter"`
}

type deviceBody struct {
	Type            string `json:"type"`
	Model           string `json:"model,omitempty"`
	OperatingSystem struct {
		Name string `json:"name"`
	} `json:"operatingSystem,omitzero"`
}

// ShowSession gives a session's parameters.
func ShowSession(c *Call) error {
	s, err := c.admitByCode("")
	if err != nil {
		return err
	}
	if err := c.strike(); err != nil {
		return err
	}
	body := sessionStatusBody{ExistingParameters: map[string]string{"serviceProvider": s.serviceProvider}, MissingParameters: s.missing()}
	for _, parameter := range s.parameters() {
		if parameter[1] != "" {
			body.ExistingParameters[parameter[0]] = parameter[1]
		}
	}
	body.Device.Type, _ = s.device.kind()
	body.Device.Model, body.Device.OperatingSystem.Name = s.device.model, s.device.osName
	body.NotBefore, body.NotAfter = c.wireText(s.span)
	return answer(c, http.StatusOK, body)
}

// admitByCode is admit for the calls that name a session, whose device they act for.
func (c *Call) admitByCode(mvpd string) (session, error) {
	s, unusable := c.findSession(c.Vars["sp"], c.Vars["code"])
	return s, cmp.Or(c.admit(cmp.Or(mvpd, string(s.mvpd))), unusable)
}

func (c *Call) findSession(serviceProvider, code string) (session, error) {
	s, known := c.broker.sessions.Get(strings.ToUpper(code))
	if !known || !strings.EqualFold(s.serviceProvider, serviceProvider) {
		return session{}, fail(invalidCode, "No session of this service provider has the code %.20q.", code)
	}
	if c.device = s.device; s.over(c.Now) {
		return s, fail(invalidSession, "A code lasts 30 minutes on the simulator's clock: start another session.")
	}
	return s, nil
}
