package pdp

import "github.com/mvpdsim/mvpdsim/simulator/internal/policy"

// sizeOf estimates what a result takes on the wire and in the journal.
func sizeOf(result *policy.Result) int {
	const aResult, anElement = 1024, 160
	size := aResult + len(result.Resource) + len(result.Message) + len(result.Rule)
	for i := range result.Explanation {
		size += len(result.Explanation[i].Detail)
	}
	for _, duty := range result.Duties {
		size += anElement + len(duty.ID)
		for _, assignment := range duty.Assignments {
			size += anElement + len(assignment.ID) + len(assignment.Type) + len(assignment.Value)
		}
	}
	return size
}
