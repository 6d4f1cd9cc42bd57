package check

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

const (
	largestPDPAnswer = 4 << 20
	// mostUnanswered keeps a PDP that has stopped answering from costing a timeout for each question.
	mostUnanswered = 5
)

// pdpExchange is a question, what the scenario says to it, and what the PDP said.
type pdpExchange struct {
	*pdpRun
	pdpQuestion
	wanted []scenarios.Verdict
	// query is set in the form SOAP.
	query    xacml.Query
	messages []report.Message

	// status is 0 when no whole answer came. document is the body as UTF-8, and root its first element.
	status   int
	document []byte
	root     *etree.Element
	// problem says why the answer has no results.
	problem string
	results []xacml.Result
	// matched has the index of each resource's result, or -1.
	matched []int
}

// result returns the PDP's result for a resource, or nil.
func (x *pdpExchange) result(resource int) *xacml.Result {
	if x.problem != "" || x.matched[resource] < 0 {
		return nil
	}
	return &x.results[x.matched[resource]]
}

// ambiguous reports whether another result has the same ResourceId as the resource's, or lacks one as that does.
func (x *pdpExchange) ambiguous(resource int) bool {
	own := x.result(resource)
	if own == nil {
		return false
	}
	others := slices.Delete(slices.Clone(x.results), x.matched[resource], x.matched[resource]+1)
	return slices.ContainsFunc(others, func(other xacml.Result) bool {
		return strings.TrimSpace(other.ResourceID) == strings.TrimSpace(own.ResourceID)
	})
}

func (x *pdpExchange) permits(resource int) bool {
	result := x.result(resource)
	return result != nil && result.Decision == scenarios.Permit
}

// outcome tells what came for a resource.
func (x *pdpExchange) outcome(resource int) string {
	if result := x.result(resource); result != nil {
		return string(result.Decision)
	}
	return cmp.Or(x.problem, "no result with its ResourceId")
}

// ask makes one request. The error ends the run.
func (r *pdpRun) ask(ctx context.Context, question pdpQuestion) (*pdpExchange, error) {
	x := &pdpExchange{pdpRun: r, pdpQuestion: question, wanted: r.decide(&question)}
	request, err := x.write()
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	err = x.send(request.WithContext(limited))
	if err == nil {
		r.unanswered = 0
		return x, nil
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	cause := err.Error()
	if limited.Err() != nil {
		cause = "the timeout of " + r.Timeout.String() + " has passed"
	}
	r.unanswered++
	switch hint := connectionHint(err); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case hint != "" && len(r.times) == 0:
		return nil, fmt.Errorf("cannot reach the PDP at %s: %s. %s", request.URL.Host, cause, hint)
	case r.unanswered > mostUnanswered:
		return nil, fmt.Errorf("the PDP at %s left %d questions in a row unanswered: %s", request.URL.Host, r.unanswered, cause)
	}
	x.problem = "no whole answer (" + text.Clip(cause, 300) + ")"
	return x, nil
}

// connectionHint says how to mend an error that kept a request from reaching the PDP, and is empty for any other.
func connectionHint(err error) string {
	socket, onSocket := errors.AsType[*net.OpError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case untrusted:
		return "Give the certificate to trust with --ca-cert"
	case errors.Is(err, http.ErrSchemeMismatch):
		return "Use an http URL"
	case onSocket && socket.Op == "remote error":
		return "If it wants a client certificate, give --client-cert and --client-key"
	case onSocket && (socket.Op == "dial" || socket.Op == "proxyconnect"):
		return "Check that it is running, and that --url has its host and port"
	}
	return ""
}

func (x *pdpExchange) write() (*http.Request, error) {
	question := xacml.Question{Resources: x.resources, Action: x.action, IP: x.ip}
	question.NameForOutsidePDP(x.scenario, x.subscriber)
	if x.form == scenarios.AuthorizeREST {
		if x.variant != nil {
			question.Resources = []xacml.Asked{{ID: x.variant.mrss(x.resources[0].ID)}}
		}
		return x.newRequest(http.MethodGet, xacml.RESTURL(x.URL, question), "")
	}
	message := string(xacml.AppendRequest(nil, question))
	if x.form == scenarios.AuthorizeSOAP {
		x.query = xacml.Query{ID: samlmsg.NewID(), Issuer: x.Issuer}
		if x.requestor != "" {
			x.query.Issuer += "/on-behalf-of/" + x.requestor
		}
		message = string(xacml.AppendQuery(nil, x.query, time.Now(), question))
	}
	if x.variant != nil {
		message = x.variant.respell(message)
	}
	message, err := x.wrap(message)
	if err != nil {
		return nil, err
	}
	if x.variant != nil {
		message = x.variant.cut(message)
	}
	return x.newRequest(http.MethodPost, x.URL, `<?xml version="1.0" encoding="UTF-8"?>`+"\n"+message)
}

// wrap signs a SAML query and puts it into SOAP. Bare XACML stays as it is.
func (x *pdpExchange) wrap(message string) (string, error) {
	if x.form != scenarios.AuthorizeSOAP {
		return message, nil
	}
	root, err := samlmsg.Parse([]byte(message))
	if err != nil {
		return "", err
	}
	if err := (samlmsg.Sealer{Keys: x.keys}).Sign(root); err != nil {
		return "", err
	}
	return string(xacml.AppendEnvelope(nil, samlmsg.Marshal(root))), nil
}

func (x *pdpExchange) newRequest(method, target, body string) (*http.Request, error) {
	request, err := http.NewRequest(method, target, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("User-Agent", "mvpdsim-check")
	if body != "" {
		request.Header.Set("Content-Type", "text/xml; charset=utf-8")
	}
	if x.form == scenarios.AuthorizeSOAP {
		request.Header.Set("SOAPAction", xacml.SOAPAction)
	}
	x.show("Request", method+" "+request.URL.RequestURI(), request.Header, body)
	return request, nil
}

func (x *pdpExchange) send(request *http.Request) error {
	started := time.Now()
	response, err := x.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, largestPDPAnswer+1))
	if err != nil {
		return err
	}
	x.times, x.status = append(x.times, time.Since(started)), response.StatusCode
	x.problem = x.read(response, body)
	if x.document != nil {
		body = x.document
	}
	// A report is passed on to others, and a session cookie should not go with it.
	response.Header.Del("Set-Cookie")
	x.show("Answer", response.Proto+" "+response.Status, response.Header, string(body))
	return nil
}

// read finds the results in an answer, or returns why it has none.
func (x *pdpExchange) read(response *http.Response, body []byte) (problem string) {
	status := "HTTP " + response.Status
	switch {
	case response.StatusCode == http.StatusNotFound, response.StatusCode == http.StatusMethodNotAllowed:
		return status + " (check the path of --url, and --form)"
	case response.StatusCode/100 == 3:
		return status + " (brokers follow no redirect)"
	case response.StatusCode != http.StatusOK:
		return status
	case len(body) > largestPDPAnswer:
		return "an answer over the limit of 4 MiB"
	}
	var err error
	if x.document, err = xacml.DecodeText(body, response.Header.Get("Content-Type")); err == nil {
		x.results, err = xacml.ReadResponse(x.document)
	}
	if err != nil {
		return "an answer that cannot be read (" + text.Clip(err.Error(), 300) + ")"
	}
	x.root, _ = samlmsg.Parse(x.document) // the results have been read from it
	x.matched = xacml.Match(x.resources, x.results)
	if x.unanswerable() {
		x.matched[0] = 0 // a broken resource has no name to go by
	}
	return ""
}

func (x *pdpExchange) show(title, start string, header http.Header, body string) {
	const longest = 32 << 10
	var lines strings.Builder
	_ = header.Write(&lines) // a Builder takes every write
	x.messages = append(x.messages, report.Message{Title: title, Text: start + "\r\n" + lines.String() + "\r\n" + text.Clip(body, longest)})
}
