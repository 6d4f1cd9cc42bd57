package text

import (
	"slices"

	"github.com/agnivade/levenshtein"
)

// Distance counts the insertions, deletions and changes between a and b, up to limit. Two swapped letters count as one.
func Distance(a, b []rune, limit int) int {
	distance := levenshtein.ComputeDistance(string(a), string(b))
	if distance == 2 && slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b))) {
		distance = 1
	}
	return min(distance, limit)
}
