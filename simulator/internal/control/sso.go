package control

import (
	"cmp"
	"encoding/base64"
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/samlidp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/signon"
)

// signOnExpiry gives the end of a token or of a framework status.
func signOnExpiry(c *Call, ttl scenarios.Duration, expired bool) (signon.Moment, error) {
	const usual = 30 * 24 * time.Hour
	now := signon.Moment{Real: time.Now(), Simulated: c.Snapshot.Clock.Now()}
	switch {
	case ttl < 0 || ttl > 0 && expired:
		return now, problem(http.StatusUnprocessableEntity, "give a ttl above zero, or expired, and not both")
	case expired:
		return now.Add(-time.Hour), nil
	}
	return now.Add(cmp.Or(time.Duration(ttl), usual)), nil
}

// MakeSSOToken makes a platform identity or a service token.
func MakeSSOToken(c *Call) error {
	request, err := decode[client.SSOTokenRequest](c)
	if err != nil {
		return err
	}
	var header client.SSOHeader
	switch kind, platform := request.Kind, request.Platform; {
	case kind != scenarios.SSOPlatform && kind != scenarios.SSOServiceToken:
		return problem(http.StatusUnprocessableEntity, "kind is platform or service-token, not %.40q", kind)
	case request.User == "" || max(len(request.User), len(request.Issuer)) > broker.LongestDevice:
		return problem(http.StatusUnprocessableEntity, "user is required, and user and issuer have at most %d bytes", broker.LongestDevice)
	case kind == scenarios.SSOServiceToken && platform == "":
		header.Name = signon.ServiceTokenHeader
	case kind == scenarios.SSOPlatform && platform == scenarios.PlatformRoku:
		header.Name = signon.RokuHeader
	case kind == scenarios.SSOPlatform && (platform == "" || platform == scenarios.PlatformFireTV):
		header.Name = signon.FireTVHeader
	default:
		return problem(http.StatusUnprocessableEntity, "platform is firetv or roku, and goes with the kind platform")
	}
	expires, err := signOnExpiry(c, request.TTL, request.Expired)
	if err != nil {
		return err
	}
	pair, err := c.Snapshot.Keys.Signing()
	if err != nil {
		return err
	}
	issued := time.Now()
	if request.Expired {
		issued = expires.Real.Add(-time.Hour)
	}
	if header.Value, err = signon.NewToken(pair.Key, cmp.Or(request.Issuer, "mvpdsim"), request.User, issued, expires); err != nil {
		return err
	}
	return answer(c, http.StatusOK, header)
}

// MakeFrameworkStatus makes the status that Apple's framework would give an app.
func MakeFrameworkStatus(c *Call) error {
	request, err := decode[client.FrameworkStatusRequest](c)
	if err != nil {
		return err
	}
	status := signon.Status{Access: cmp.Or(request.Access, scenarios.AccessGranted)}
	switch status.Access {
	case scenarios.AccessGranted, scenarios.AccessDenied, scenarios.AccessRestricted, scenarios.AccessNotDetermined:
	default:
		return problem(http.StatusUnprocessableEntity, "access is granted, denied, restricted or notDetermined, not %.40q", status.Access)
	}
	m, err := c.Snapshot.Directory.Find("", request.MVPD)
	if err != nil {
		return problem(http.StatusUnprocessableEntity, "mvpd: %s", broker.ErrorOf(err).Cause)
	}
	if m != nil {
		status.MappingID = m.Apple().PlatformMappingID
	}
	if status.Expires, err = signOnExpiry(c, request.TTL, request.Expired); err != nil {
		return err
	}
	text, err := status.JSON()
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, client.SSOHeader{Name: signon.StatusHeader, Value: base64.StdEncoding.EncodeToString(text)})
}

// MakeAppleResponse logs a subscriber in for a partner session's SAML request, as Apple's framework would.
func MakeAppleResponse(c *Call) error {
	request, err := decode[api.AppleRequest](c)
	if err != nil {
		return err
	}
	if request.Subscriber == "" || request.Request == "" {
		return problem(http.StatusUnprocessableEntity, "subscriber and request are required: request is a partner session's authenticationRequest.request")
	}
	message, err := samlidp.ReadPartnerRequest(request.Request)
	if err != nil {
		return problem(http.StatusUnprocessableEntity, "request: %s", err)
	}
	pending, err := c.Snapshot.Broker.FindPartnerRequest(message.ID(), c.Snapshot.Clock.Now())
	var asked *broker.MVPD
	if err == nil {
		asked, err = c.Snapshot.Directory.Find(pending.ServiceProvider, pending.MVPD)
	}
	if err != nil {
		return problem(http.StatusUnprocessableEntity, "request: %s", broker.ErrorOf(err).Cause)
	}
	m := c.Snapshot.MVPDs[asked.Index]
	subscriber, err := c.subscriberToLogIn(asked, request.Subscriber)
	if err != nil {
		return err
	}
	response, err := message.Answer(c.Snapshot.Host, c.Request, &m.Target, m.Logins, &subscriber)
	if err != nil {
		return problem(http.StatusUnprocessableEntity, "request: %s", err)
	}
	return answer(c, http.StatusOK, api.AppleResponse{SAMLResponse: base64.StdEncoding.EncodeToString(response)})
}
