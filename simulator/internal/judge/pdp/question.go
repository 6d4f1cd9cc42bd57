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
	// twist is nil for a question that is asked in the usual way.
	twist *twist
}

// twist is another way to ask a question that the PDP has answered rightly. One rule alone judges it.
type twist struct {
	rule  report.RuleID
	about string
	// respell changes the XML before it is signed.
	respell func(string) string
	// cutOff drops the last end tag. All that the decision needs stays, so a PDP that only searches the text permits it.
	cutOff bool
}

func (q *question) titles() []*search.Title { return append([]*search.Title{q.Title}, q.more...) }

// resources spells the titles as the scenario's broker would.
func (q *question) resources(format scenarios.ResourceFormat) (all []xacml.Asked) {
	for _, title := range q.titles() {
		request := q.Request
		request.Title = title
		asked := xacml.Asked{ID: request.RatedResourceID()}
		switch plain := !strings.HasPrefix(asked.ID, "<"); {
		case plain && format == scenarios.ResourceMRSS:
			asked.ID = xacml.WrapMRSS(asked.ID)
		case q.Rating != subscribers.Unrated && format == scenarios.ResourceFlattened:
			asked = xacml.Asked{ID: title.Name, Flattened: new(xacml.ReadResource(asked.ID))}
		}
		all = append(all, asked)
	}
	return all
}

// decide gives the scenario's verdict on each title at a time. Faults play no part.
func (q *question) decide(scenario *scenarios.Scenario, now time.Time) (results []policy.Result) {
	for _, title := range q.titles() {
		read := xacml.ReadResource(title.Name)
		query := policy.Query{
			Subject: policy.Subject{Named: string(q.subject), Subscriber: q.Subscriber}, Resource: policy.Resource{ID: title.Name, Problem: read.Problem},
			Action: q.action, IP: q.IP, Requestor: q.Requestor, Now: now,
		}
		if q.Rating != subscribers.Unrated {
			query.Resource.Ratings = []string{string(q.Rating)}
		}
		results = append(results, policy.Decide(scenario, query))
	}
	return results
}

// describe tells the question about one of its titles.
func (q *question) describe(title int) string {
	words := cmp.Or(string(q.subject), "a request with no subject") + " asks for " + q.titles()[title].Name
	for _, part := range [][2]string{{"rated", string(q.Rating)}, {"action", q.action}, {"requestor", q.Requestor}} {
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
	if q.twist != nil && q.twist.about != "" {
		words += ", " + q.twist.about
	}
	return words
}
