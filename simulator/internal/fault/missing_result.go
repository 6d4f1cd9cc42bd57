package fault

import "github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"

func missingResult(results []xacml.Result) []xacml.Result { return results[:len(results)-1] }
