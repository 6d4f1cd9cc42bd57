package pdp

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// question is one request to the PDP.
type question struct {
	search.Request
	// group names the case of each rule that the question is part of.
	group string
	// subject is empty in a request that names nobody.
	subject subscribers.ID
	// more are further titles, after the request's own.
	more   []*search.Title
	action string

	// The rest is for a question that is asked again in another way, which about tells.
	about string
	// onlyRule, if it is set, is the one rule that judges the answer.
	onlyRule report.RuleID
	// editMRSS changes the resource, and respell the whole request before it is signed.
	editMRSS, respell func(string) string
	// cutOff drops the last end tag. All that the decision needs stays, so a PDP that only searches the text permits it.
	cutOff bool
}

func (q *question) titles() []*search.Title { return append([]*search.Title{q.Title}, q.more...) }

// resourceIDs spells each title as a plain id or as MRSS. A broker that wraps or flattens knows content only as an item.
func (q *question) resourceIDs(format scenarios.ResourceFormat) (ids []string) {
	for _, title := range q.titles() {
		if format != scenarios.ResourceAsSent {
			title = title.AsItem()
		}
		request := search.Request{Title: title, Rating: q.Rating}
		id := request.RatedResourceID()
		if q.editMRSS != nil {
			id = q.editMRSS(id)
		}
		if format == scenarios.ResourceMRSS && !strings.HasPrefix(id, "<") {
			id = xacml.WrapMRSS(id)
		}
		ids = append(ids, id)
	}
	return ids
}

// decide gives the scenario's verdict on each resource, as it is sent, at a time. Faults play no part.
func (q *question) decide(scenario *scenarios.Scenario, now time.Time) (results []policy.Result) {
	for _, id := range q.resourceIDs(scenario.Broker.ResourceFormat) {
		read := xacml.ReadResource(id)
		results = append(results, *policy.Decide(scenario, policy.Query{
			Subject:  policy.Subject{Named: string(q.subject), Subscriber: q.Subscriber},
			Resource: policy.Resource{ID: read.ID, Channel: read.Channel, Ratings: read.Ratings, Problem: read.Problem},
			Action:   q.action, IP: q.IP, Requestor: q.Requestor, Now: now,
		}))
	}
	return results
}

// describe tells the question about one of its titles.
func (q *question) describe(title int) string {
	words := cmp.Or(string(q.subject), "a request with no subject") + " asks for " + q.titles()[title].Name
	for _, part := range [][2]string{{"item", q.Title.GUID}, {"rated", string(q.Rating)}, {"action", q.action}, {"requestor", q.Requestor}} {
		if part[1] != "" {
			words += ", " + part[0] + " " + part[1]
		}
	}
	if q.IP.IsValid() {
		words += " from " + q.IP.String()
	} else {
		words += " with no address"
	}
	if len(q.more) > 0 {
		words += fmt.Sprintf(", among %d resources", 1+len(q.more))
	}
	if q.about != "" {
		words += ", " + q.about
	}
	return words
}
