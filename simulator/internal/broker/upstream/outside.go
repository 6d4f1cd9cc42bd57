package upstream

import (
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
)

// askOutside sends a query to broker.pdp_url, and has it observed, since no route of the simulator sees it.
func (c *Client) askOutside(q *query, request *http.Request, viewer *broker.Identity) ([]broker.Ruling, error) {
	if user := request.URL.User; user != nil {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	// On a reused connection the transport would send a failed request again, and hide the fault.
	transport := &http.Transport{
		DisableKeepAlives: true, DisableCompression: true, MaxResponseHeaderBytes: 64 << 10, TLSClientConfig: c.MVPD.Settings.PDPTLS(),
	}
	record := exchange.Record{Request: request, Body: q.body, Arrived: time.Now()}
	entry := &record.Entry
	*entry = client.Entry{
		Endpoint: scenarios.EndpointAuthz, Method: request.Method, Path: request.URL.Scheme + "://" + request.URL.Host + request.URL.Path,
		Subscriber: viewer.Subscriber, Requestor: c.ServiceProvider, IP: c.Viewer, Trace: c.Trace, Note: "The broker asked an outside PDP.",
	}
	defer c.Observe(&record)

	var rulings []broker.Ruling
	answer, err := c.send(transport, request)
	if err == nil {
		entry.Status, record.Reply = answer.status, &fault.Reply{Status: answer.status, Header: answer.header, Body: answer.body}
		rulings, err = c.readAnswer(q, answer)
	}
	if err != nil {
		entry.Note += " " + broker.ErrorOf(err).Cause
	}
	for _, r := range rulings {
		if r.Error == nil {
			verdict := scenarios.Verdict{Resource: r.ResourceID, Decision: r.Decision, Reason: r.Reason, Status: r.Status, Message: r.Message}
			verdict.Obligations = r.ObligationIDs()
			entry.Results = append(entry.Results, verdict)
		}
	}
	return rulings, err
}
