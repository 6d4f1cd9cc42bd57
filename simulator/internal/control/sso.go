package control

import (
	"cmp"
	"encoding/base64"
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
	now := signon.Moment{Real: time.Now(), Simulated: c.Snapshot.Now()}
	switch {
	case ttl < 0 || ttl > 0 && expired:
		return now, invalid("give a ttl above zero, or expired, and not both")
	case expired:
		return now.Add(-time.Hour), nil
	}
	return now.Add(cmp.Or(time.Duration(ttl), usual)), nil
}

func makeSSOToken(c *Call, request client.SSOTokenRequest) (any, error) {
	var header client.SSOHeader
	switch kind, platform := request.Kind, request.Platform; {
	case kind != scenarios.SSOPlatform && kind != scenarios.SSOServiceToken:
		return nil, invalid("kind is platform or service-token, not %.40q", kind)
	case request.User == "" || max(len(request.User), len(request.Issuer)) > broker.LongestDevice:
		return nil, invalid("user is required, and user and issuer have at most %d bytes", broker.LongestDevice)
	case kind == scenarios.SSOServiceToken && platform == "":
		header.Name = signon.ServiceTokenHeader
	case kind == scenarios.SSOPlatform && platform == scenarios.PlatformRoku:
		header.Name = signon.RokuHeader
	case kind == scenarios.SSOPlatform && (platform == "" || platform == scenarios.PlatformFireTV):
		header.Name = signon.FireTVHeader
	default:
		return nil, invalid("platform is firetv or roku, and goes with the kind platform")
	}
	expires, err := signOnExpiry(c, request.TTL, request.Expired)
	if err != nil {
		return nil, err
	}
	pair, err := c.Snapshot.Keys.Signing()
	if err != nil {
		return nil, err
	}
	issued := time.Now()
	if request.Expired {
		issued = expires.Real.Add(-time.Hour)
	}
	header.Value, err = signon.NewToken(pair.Key, cmp.Or(request.Issuer, "mvpdsim"), request.User, issued, expires)
	return header, err
}

func makeFrameworkStatus(c *Call, request client.FrameworkStatusRequest) (any, error) {
	status := signon.Status{Access: cmp.Or(request.Access, scenarios.AccessGranted)}
	switch status.Access {
	case scenarios.AccessGranted, scenarios.AccessDenied, scenarios.AccessRestricted, scenarios.AccessNotDetermined:
	default:
		return nil, invalid("access is granted, denied, restricted or notDetermined, not %.40q", status.Access)
	}
	m, err := c.Snapshot.Directory.Find("", request.MVPD)
	if err != nil {
		return nil, invalid("mvpd: %s", broker.ErrorOf(err).Cause)
	}
	if m != nil {
		status.MappingID = m.Apple().PlatformMappingID
	}
	if status.Expires, err = signOnExpiry(c, request.TTL, request.Expired); err != nil {
		return nil, err
	}
	text, err := status.JSON()
	return client.SSOHeader{Name: signon.StatusHeader, Value: base64.StdEncoding.EncodeToString(text)}, err
}

func makeAppleResponse(c *Call, request api.AppleRequest) (any, error) {
	if request.Subscriber == "" || request.Request == "" {
		return nil, invalid("subscriber and request are required: request is a partner session's authenticationRequest.request")
	}
	message, err := samlidp.ReadPartnerRequest(request.Request)
	if err != nil {
		return nil, invalid("request: %s", err)
	}
	pending, err := c.Snapshot.Broker.FindPartnerRequest(message.ID(), c.Snapshot.Now())
	var asked *broker.MVPD
	if err == nil {
		asked, err = c.Snapshot.Directory.Find(pending.ServiceProvider, pending.MVPD)
	}
	if err != nil {
		return nil, invalid("request: %s", broker.ErrorOf(err).Cause)
	}
	m := c.Snapshot.MVPDs[asked.Index]
	subscriber, err := c.subscriberToLogIn(asked, request.Subscriber)
	if err != nil {
		return nil, err
	}
	response, err := message.Answer(c.Snapshot.Host, c.Request, &m.Target, m.Logins, &subscriber)
	if err != nil {
		return nil, invalid("request: %s", err)
	}
	return api.AppleResponse{SAMLResponse: base64.StdEncoding.EncodeToString(response)}, nil
}
