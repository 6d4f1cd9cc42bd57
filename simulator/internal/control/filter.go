package control

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func (c *Call) filter() (client.Filter, error) {
	q := c.query("mvpd", "endpoint", "subscriber", "resource", "decision", "reason", "obligation", "fault", "trace",
		"requestor", "device", "client", "code", "error", "action", "since", "limit")
	filter := client.Filter{
		MVPD: scenarios.MVPDID(q.Get("mvpd")), Subscriber: subscribers.ID(q.Get("subscriber")), Resource: q.Get("resource"),
		Fault: q.Get("fault"), Trace: client.Trace(q.Get("trace")), Requestor: q.Get("requestor"),
		Device: client.DeviceID(q.Get("device")), Client: client.AppClientID(q.Get("client")), Code: client.SessionCode(q.Get("code")),
		Limit: q.number("limit", 0, 1, math.MaxInt32),
		Endpoint: choice(q, "endpoint", scenarios.EndpointAuthz, scenarios.EndpointSAML, scenarios.EndpointOAuth,
			scenarios.EndpointBroker, scenarios.EndpointRegister, scenarios.EndpointToken, scenarios.EndpointConfiguration, scenarios.EndpointSessions,
			scenarios.EndpointProfiles, scenarios.EndpointPreauthorize, scenarios.EndpointAuthorize, scenarios.EndpointLogout, client.EndpointUnknown),
		Decision: choice(q, "decision", scenarios.Permit, scenarios.Deny, scenarios.NotApplicable, scenarios.Indeterminate),
		Reason: choice(q, "reason", scenarios.ReasonMalformedRequest, scenarios.ReasonMissingAttribute, scenarios.ReasonUnknownSubscriber,
			scenarios.ReasonLoginEnded, scenarios.ReasonRule, scenarios.ReasonAccountInactive, scenarios.ReasonUnsupportedAction,
			scenarios.ReasonUnknownResource, scenarios.ReasonNotSubscribed, scenarios.ReasonLeftHome, scenarios.ReasonInHomeOnly,
			scenarios.ReasonParentalControl, scenarios.ReasonEntitled, scenarios.ReasonFault),
		Error:  choice(q, "error", scenarios.ErrorCodes()...),
		Action: choice[client.ErrorAction](q, "action", "none", "configuration", "application-registration", "authentication", "retry"),
	}
	if text := q.Get("obligation"); text != "" {
		err := filter.Obligation.UnmarshalText([]byte(text))
		q.require(err == nil, "obligation: %v", err)
	}
	since := q.Get("since")
	if id, err := strconv.ParseUint(since, 10, 62); err == nil {
		// 0 is before every entry, which a stream tells from "from now on" by the time.
		filter.After, filter.Since = client.EntryID(id), time.Unix(0, 0)
	} else if since != "" {
		// The + of a time zone arrives as a space unless it was escaped.
		filter.Since, err = time.Parse(time.RFC3339, strings.ReplaceAll(since, " ", "+"))
		q.require(err == nil, "since: %q is neither an entry's id nor a time such as 2030-01-31T12:00:00Z", since)
	}
	return filter, q.err
}
