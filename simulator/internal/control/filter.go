package control

import (
	"cmp"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func (c *Call) filter() (client.Filter, error) {
	get := c.Request.URL.Query().Get
	limit, badLimit := c.number("limit", 0, 1, math.MaxInt32)
	endpoint, badEndpoint := choice(c, "endpoint", scenarios.EndpointAuthz, scenarios.EndpointSAML, scenarios.EndpointOAuth,
		scenarios.EndpointBroker, scenarios.EndpointRegister, scenarios.EndpointToken, scenarios.EndpointConfiguration, scenarios.EndpointSessions,
		scenarios.EndpointProfiles, scenarios.EndpointPreauthorize, scenarios.EndpointAuthorize, scenarios.EndpointLogout, client.EndpointUnknown)
	decision, badDecision := choice(c, "decision", scenarios.Permit, scenarios.Deny, scenarios.NotApplicable, scenarios.Indeterminate)
	reason, badReason := choice(c, "reason", scenarios.ReasonMalformedRequest, scenarios.ReasonMissingAttribute, scenarios.ReasonUnknownSubscriber,
		scenarios.ReasonLoginEnded, scenarios.ReasonRule, scenarios.ReasonAccountInactive, scenarios.ReasonUnsupportedAction,
		scenarios.ReasonUnknownResource, scenarios.ReasonNotSubscribed, scenarios.ReasonLeftHome, scenarios.ReasonInHomeOnly,
		scenarios.ReasonParentalControl, scenarios.ReasonEntitled, scenarios.ReasonFault)
	errorCode, badError := choice(c, "error", scenarios.ErrorCodes()...)
	action, badAction := choice[client.ErrorAction](c, "action", "none", "configuration", "application-registration", "authentication", "retry")
	filter := client.Filter{
		MVPD: scenarios.MVPDID(get("mvpd")), Endpoint: endpoint, Subscriber: subscribers.ID(get("subscriber")),
		Resource: get("resource"), Decision: decision, Reason: reason,
		Fault: get("fault"), Trace: client.Trace(get("trace")), Requestor: get("requestor"), Device: client.DeviceID(get("device")),
		Client: client.AppClientID(get("client")), Code: client.SessionCode(get("code")), Error: errorCode, Action: action, Limit: limit,
	}
	unknown := c.onlyParameters("mvpd", "endpoint", "subscriber", "resource", "decision", "reason", "obligation", "fault", "trace",
		"requestor", "device", "client", "code", "error", "action", "since", "limit")
	if err := cmp.Or(unknown, badLimit, badEndpoint, badDecision, badReason, badError, badAction); err != nil {
		return filter, err
	}
	if text := get("obligation"); text != "" {
		if err := filter.Obligation.UnmarshalText([]byte(text)); err != nil {
			return filter, problem(http.StatusBadRequest, "obligation: %s", err)
		}
	}
	since := get("since")
	if id, err := strconv.ParseUint(since, 10, 62); err == nil {
		// 0 is before every entry, which a stream tells from "from now on" by the time.
		filter.After, filter.Since = client.EntryID(id), time.Unix(0, 0)
	} else if since != "" {
		// The + of a time zone arrives as a space unless it was escaped.
		if filter.Since, err = time.Parse(time.RFC3339, strings.ReplaceAll(since, " ", "+")); err != nil {
			return filter, problem(http.StatusBadRequest, "since: %q is neither an entry's id nor a time such as 2030-01-31T12:00:00Z", since)
		}
	}
	return filter, nil
}
