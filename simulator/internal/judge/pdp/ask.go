package pdp

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// mostUnanswered keeps a PDP that has stopped answering from costing a timeout for each question.
const mostUnanswered = 5

// askGroups makes, of the questions of each group, one case for each rule that they bear on.
func (c *check) askGroups(questions []question, unit string, together int) {
	c.Expect(len(questions), unit)
	var names []string
	groups := map[string][]question{}
	for _, q := range questions {
		if groups[q.group] == nil {
			names = append(names, q.group)
		}
		groups[q.group] = append(groups[q.group], q)
	}
	for _, name := range names {
		c.cases, c.alsoFailed = map[report.RuleID]report.Case{}, map[report.RuleID][]string{}
		c.Contain(func() { judge.Each(c.Run, groups[name], together, c.ask) })
		c.addCases()
		c.Must(c.Ctx.Err())
	}
}

// ask makes one request, and judges its answer.
func (c *check) ask(q question) {
	a := &answer{check: c, question: q, query: c.write(&q), wanted: q.decide(c.scenario, time.Now())}
	limited, cancel := context.WithTimeoutCause(c.Ctx, c.Timeout, fmt.Errorf("the timeout of %s has passed", c.Timeout))
	defer cancel()
	exchange, failure := c.client.Send(limited, a.query.Request)
	c.Must(c.Ctx.Err())
	if failure != nil {
		failure = cmp.Or(context.Cause(limited), failure)
	}
	a.exchange, a.wantedLater = exchange, q.decide(c.scenario, time.Now().Add(clockSlack))
	a.read(failure)

	c.mu.Lock()
	defer c.mu.Unlock()
	c.count(a, failure)
	c.judge(a)
}

func (c *check) write(q *question) *actor.Query {
	client, format, isREST := c.client, c.scenario.Broker.ResourceFormat, c.Form == scenarios.AuthorizeREST
	cutOff := func(document string) string { return document[:strings.LastIndex(document, "</")] }
	if q.Requestor != "" {
		client.Issuer += "/on-behalf-of/" + q.Requestor
	}
	// The REST form has no attributes, and no XML to twist but that of MRSS.
	if isREST && (q.respell != nil || q.cutOff) {
		format = scenarios.ResourceMRSS
	}
	asked := xacml.Question{Action: q.action, IP: q.IP, Dialect: &c.scenario.Dialect, PublishedTypes: true}
	for _, id := range q.resourceIDs(format) {
		resource := xacml.Asked{ID: id}
		if read := xacml.ReadResource(id); format == scenarios.ResourceFlattened && !isREST && read.Document != "" && read.Problem == "" {
			resource = xacml.Asked{ID: read.Name(), Flattened: &read}
		}
		asked.Resources = append(asked.Resources, resource)
	}
	asked.NameForOutsidePDP(c.scenario, q.subject)
	if q.Subscriber == nil && c.byToken {
		asked.Token, asked.SubjectID = q.subject.Token(), ""
	}
	if q.cutOff && isREST {
		asked.Resources[0].ID = cutOff(asked.Resources[0].ID)
	}
	client.Respell = q.respell
	query, err := client.Write(asked)
	c.Must(err)
	if q.cutOff && !isREST {
		query.Body = []byte(cutOff(string(query.Body)))
	}
	return query
}

// count notes whether an answer came. It stops the run if there is no use in going on.
func (c *check) count(a *answer, failure error) {
	host := a.exchange.Request.URL.Host
	switch hint := connectionHint(failure); {
	case failure == nil:
		c.unanswered, c.times = 0, append(c.times, a.exchange.Took)
	case hint != "" && len(c.times) == 0:
		c.Must(fmt.Errorf("cannot reach the PDP at %s: %w. %s", host, failure, hint))
	// A PDP may turn away a broken request, several resources, or one request too many at a time, in any way.
	case a.onlyRule != "", len(a.more) > 0:
	case c.unanswered == mostUnanswered:
		c.Must(fmt.Errorf("the PDP at %s left %d questions in a row unanswered: %w", host, mostUnanswered+1, failure))
	default:
		c.unanswered++
	}
}

// connectionHint says how to mend an error that kept a request from reaching the PDP, and is empty for any other.
func connectionHint(err error) string {
	socket, onSocket := errors.AsType[*net.OpError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	switch {
	case untrusted:
		return "Give the certificate to trust with --ca-cert"
	case notTLS:
		return "Use an http URL"
	case onSocket && socket.Op == "remote error":
		return "If it wants a client certificate, give --client-cert and --client-key"
	case onSocket && (socket.Op == "dial" || socket.Op == "proxyconnect"):
		return "Check that it is running, and that --url has its host and port"
	}
	return ""
}

// judge adds what each rule makes of an answer to the cases of its group.
func (c *check) judge(a *answer) {
	for _, rule := range rules {
		if a.onlyRule != rule.ID && (a.onlyRule != "" || rule.twisted) || !c.Picks(rule.ID) {
			continue
		}
		for i := range a.wanted {
			// A rule or a purchase that begins or ends just now allows either answer.
			if a.wanted[i].Decision == a.wantedLater[i].Decision && a.wanted[i].Rule == a.wantedLater[i].Rule {
				c.note(rule.ID, a, i, judge.Try(func() { rule.judge(a, i) }))
			}
		}
	}
	if a.onlyRule == "" && len(a.more) == 0 && a.result(0) != nil && a.permits(0) == a.shouldPermit(0) && !a.isFaulty() {
		c.settled = append(c.settled, settled{a.question, c.outcomeOf(&a.wanted[0])})
	}
}

func (c *check) note(rule report.RuleID, a *answer, title int, found judge.Finding) {
	switch earlier := c.cases[rule].Status; {
	case found.Status == "", earlier != "" && found.Status == report.Passed:
	case earlier == report.Failed:
		if name := a.titles()[title].Name; !slices.Contains(c.alsoFailed[rule], name) {
			c.alsoFailed[rule] = append(c.alsoFailed[rule], name)
		}
	default:
		result := report.Case{ID: report.CaseID(string(rule) + "/" + a.group), Rule: rule, Status: found.Status, Detail: a.describe(title) + "."}
		if found.Status == report.Failed {
			result.Detail = fmt.Sprintf("%s, and gets %s.%s", a.describe(title), found.Got, a.grounds(title))
			result.Wanted, result.Got, result.Messages = found.Wanted, found.Got, a.messages()
		}
		c.cases[rule] = result
	}
}

func (c *check) addCases() {
	for _, rule := range rules {
		result, judged := c.cases[rule.ID]
		if others := c.alsoFailed[rule.ID]; others != nil {
			result.Detail += " Further questions fail for " + listSome(others) + "."
		}
		if judged {
			c.Add(result)
		}
	}
}

// messages returns the request and the answer as HTTP text, which the report masks.
func (a *answer) messages() []report.Message {
	show := func(title, start string, header http.Header, body []byte) report.Message {
		var lines bytes.Buffer
		_ = header.Write(&lines) // a Buffer takes every write
		return report.Message{Title: title, Text: start + "\r\n" + lines.String() + "\r\n" + string(body)}
	}
	x := a.exchange
	messages := []report.Message{show("Request", x.Request.Method+" "+x.Request.URL.RequestURI(), x.Request.Header, x.RequestBody)}
	if x.Status != 0 {
		messages = append(messages, show("Answer", fmt.Sprint("HTTP/1.1 ", x.Status, " ", http.StatusText(x.Status)), x.Header, a.document))
	}
	return messages
}
