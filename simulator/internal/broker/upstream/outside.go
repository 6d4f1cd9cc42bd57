package upstream

import (
	"io"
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
	record := exchange.Record{Request: request, Body: q.body, Arrived: time.Now()}
	entry := &record.Entry
	*entry = client.Entry{
		Endpoint: scenarios.EndpointAuthz, Method: request.Method, Path: request.URL.Scheme + "://" + request.URL.Host + request.URL.Path,
		Subscriber: viewer.Subscriber, Requestor: c.ServiceProvider, IP: c.Viewer, Trace: c.Trace, Note: "The broker asked an outside PDP.",
	}
	defer c.Observe(&record)

	var rulings []broker.Ruling
	answer, err := c.send(c.sendOutside, request)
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

// sendOutside uses a new connection. On a reused one the transport would send a failed request again, and hide the fault.
func (c *Client) sendOutside(request *http.Request) (*reply, error) {
	if user := request.URL.User; user != nil {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	transport := http.Transport{
		DisableKeepAlives: true, DisableCompression: true, MaxResponseHeaderBytes: 64 << 10, TLSClientConfig: c.MVPD.Settings.PDPTLS(),
	}
	response, err := transport.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer := &reply{status: response.StatusCode, header: response.Header}
	_, err = io.Copy(answer, response.Body)
	return answer, err
}
