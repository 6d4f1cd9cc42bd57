package pdp

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// nameResults gives each result its ResourceId. A lone bare result has none, as in Adobe's example.
func (q *inquiry) nameResults(results []xacml.Result) {
	resources, echo := q.request.Resources, q.scenario.Dialect.ResourceID == scenarios.ResourceIDEcho
	if len(resources) == 1 && q.request.Form == xacml.Bare && !echo {
		return
	}
	// Brokers may compare ids in any letter case.
	folded, uses := make([]string, len(resources)), map[string]int{}
	for i := range resources {
		folded[i] = strings.ToLower(resources[i].Name())
		uses[folded[i]]++
	}
	for i := range resources {
		name := resources[i].Name()
		if echo || name == "" || uses[folded[i]] > 1 {
			name = resources[i].Sent()
		}
		results[i].ResourceID = name
	}
	if len(uses) < len(resources) {
		q.listSharedIDs()
	}
}

// listSharedIDs reports resources that differ only beside their resource-id, since no ResourceId can tell their results apart.
func (q *inquiry) listSharedIDs() {
	first := map[string]*xacml.Resource{}
	for i := range q.request.Resources {
		r := &q.request.Resources[i]
		switch earlier := first[r.Sent()]; {
		case earlier == nil:
			first[r.Sent()] = r
		case r.Sent() != "" && (earlier.Channel != r.Channel || earlier.Title != r.Title || !slices.Equal(earlier.Ratings, r.Ratings)):
			q.leaveOut("several Resources have the resource-id " + text.Quote(r.Sent()) + " and differ in other attributes, so their results share one ResourceId")
		}
	}
}
