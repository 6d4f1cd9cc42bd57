package upstream

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// batch is the resources of one query. No two of them can get the same ResourceId.
type batch struct {
	resources []xacml.Asked
	names     []string
}

// position says which resource of which batch answers for one of the app's resources.
type position struct{ batch, resource int }

// split makes as few batches as it can. A question that is repeated exactly is asked once.
func split(resources []xacml.Asked) (batches []batch, positions []position) {
	positions = make([]position, len(resources))
	for i, asked := range resources {
		if twin := slices.IndexFunc(resources[:i], func(a xacml.Asked) bool { return sameQuestion(a, asked) }); twin >= 0 {
			positions[i] = positions[twin]
			continue
		}
		name := cmp.Or(nameOf(asked), asked.ID)
		free := slices.IndexFunc(batches, func(b batch) bool { return !slices.Contains(b.names, name) })
		if free < 0 {
			free, batches = len(batches), append(batches, batch{})
		}
		b := &batches[free]
		positions[i] = position{free, len(b.resources)}
		b.resources, b.names = append(b.resources, asked), append(b.names, name)
	}
	return batches, positions
}

func sameQuestion(a, b xacml.Asked) bool {
	return a.ID == b.ID && (a.Flattened == nil) == (b.Flattened == nil) && (a.Flattened == nil || a.Flattened.Document == b.Flattened.Document)
}

// nameOf is the ResourceId that a PDP is expected to give.
func nameOf(asked xacml.Asked) string { return strings.TrimSpace(xacml.ReadResource(asked.ID).Name()) }
