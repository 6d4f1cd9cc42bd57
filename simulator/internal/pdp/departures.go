package pdp

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// maxLeftOut bounds what an entry lists after the departures from the schema.
const maxLeftOut = 40

// listDepartures gives the journal what breaks the schema, and then what the MVPD found wrong or left out.
func (q *inquiry) listDepartures(results []*policy.Result) {
	q.Entry.Departures, q.Entry.SchemaDepartures = q.request.Departures, len(q.request.Departures)
	q.leaveOut(q.request.Problem)
	for i, resource := range q.request.Resources {
		q.leaveOut(resource.Problem)
		if q.refusal == "" && resource.Problem == "" && results[i].Reason == scenarios.ReasonMalformedRequest {
			q.leaveOut(results[i].Message)
		}
		// To send ratings that an MVPD has no use for is no mistake, so only the explanation names those.
		if !q.scenario.Dialect.ChannelOnly {
			q.leaveOut((&policy.Resource{Ratings: resource.Ratings}).Ignored(&q.scenario.Dialect)...)
		}
	}
	q.leaveOut(q.request.Notes...)
	if err := idp.CheckDestination(q.Exchange, q.request.Query.Destination, cmp.Or(q.scenario.Dialect.Path, "/xacml"), "/xacml", "/XACML_endpoint"); err != nil {
		q.leaveOut(err.Error())
	}
	q.listUnreadParameters()
}

// leaveOut adds the sentences that are neither empty nor listed already to the entry's departures.
func (q *inquiry) leaveOut(sentences ...string) {
	for _, sentence := range sentences {
		listed := q.Entry.Departures
		if sentence != "" && len(listed) < q.Entry.SchemaDepartures+maxLeftOut && !slices.Contains(listed, sentence) {
			q.Entry.Departures = append(q.Entry.Departures, sentence)
		}
	}
}

// listUnreadParameters reports what the URL's query has beside the parameters of its route.
func (q *inquiry) listUnreadParameters() {
	if q.Request.URL.RawQuery == "" {
		return
	}
	parameters, err := url.ParseQuery(q.Request.URL.RawQuery)
	if err != nil {
		q.leaveOut("the URL's query cannot be parsed: " + err.Error())
	}
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		if name != "mvpd" && (q.Request.Method == http.MethodPost || !xacml.IsRESTParameter(name)) {
			q.leaveOut("the parameter " + text.Quote(name) + " is not read")
		}
	}
}
