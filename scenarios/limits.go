package scenarios

import "strings"

// Limits on a text. Those on one list are the most tags of [document].
const (
	maxScenarioBytes = 16 << 20
	maxUploadBytes   = 1 << 20
	maxSheetBytes    = 256 << 20

	maxRules               = 10_000
	maxSubscribers         = 5_000_000
	maxUploadedSubscribers = 100_000

	// maxValues bounds the parser's tree, which takes some 200 bytes a value however short its text is.
	maxValues         = 3_000_000
	maxUploadedValues = 250_000
	// What aliases may add to a file, and to a text that came over the network.
	maxAliased         = 2_000_000
	maxUploadedAliased = 200_000
)

// estimateValues counts the marks that start a value, before any memory is spent on a tree.
func estimateValues(text string) int {
	count := 0
	for _, mark := range [...]string{",", ":", "[", "{", "- ", "-\n", "-\r", "? ", "?\n", "?\r"} {
		count += strings.Count(text, mark)
	}
	return count
}
