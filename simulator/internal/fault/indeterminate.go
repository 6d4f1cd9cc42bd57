package fault

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func indeterminate(results []xacml.Result) []xacml.Result {
	for i := range results {
		results[i] = xacml.Result{
			ResourceID: results[i].ResourceID, Decision: scenarios.Indeterminate,
			Status: scenarios.StatusProcessingError, Message: "Something went wrong on our side. Please try again.",
		}
	}
	return results
}
