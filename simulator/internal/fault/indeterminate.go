package fault

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// apology is what an MVPD says of a failure of its own.
const apology = "Something went wrong on our side. Please try again."

func indeterminate(results []xacml.Result) []xacml.Result {
	for i := range results {
		results[i] = xacml.Result{
			ResourceID: results[i].ResourceID, Decision: scenarios.Indeterminate,
			Status: scenarios.StatusProcessingError, Message: apology,
		}
	}
	return results
}
