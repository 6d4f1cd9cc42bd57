package fault

import (
	"strconv"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func wrongResource(results []xacml.Result) []xacml.Result {
	for i := range results {
		results[i].ResourceID = "urn:mvpdsim:wrong-resource:" + strconv.Itoa(i+1)
	}
	return results
}
