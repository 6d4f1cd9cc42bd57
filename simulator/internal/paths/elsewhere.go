package paths

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func (s *search) elsewhere(_ *witness, _ *scenarios.Fault) client.Path {
	return client.Path{Undecided: true, Why: "only faults of authorizations are searched for"}
}
