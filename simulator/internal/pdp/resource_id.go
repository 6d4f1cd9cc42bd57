package pdp

import (
	"strings"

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
	uses := map[string]int{}
	for i := range resources {
		uses[strings.ToLower(resources[i].Name())]++
	}
	for i := range resources {
		name := resources[i].Name()
		if echo || name == "" || uses[strings.ToLower(name)] > 1 {
			name = resources[i].Sent()
		}
		results[i].ResourceID = name
	}
}
