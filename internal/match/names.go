package match

import (
	"slices"
	"strings"
)

// Names is a set of patterns: names in any letter case, in which * stands for any text.
type Names struct {
	exact map[string]bool
	// wild has the other patterns, split at their stars, by what stands before the first.
	wild map[string][][]string
	// starts are the lengths of the keys of wild.
	starts []int
}

// NewNames returns nil, which matches nothing, for no patterns.
func NewNames[P ~string](patterns []P) *Names {
	if len(patterns) == 0 {
		return nil
	}
	n := &Names{exact: map[string]bool{}, wild: map[string][][]string{}}
	for _, pattern := range patterns {
		parts := strings.Split(strings.ToLower(string(pattern)), "*")
		if len(parts) == 1 {
			n.exact[parts[0]] = true
			continue
		}
		n.wild[parts[0]] = append(n.wild[parts[0]], parts[1:])
		if !slices.Contains(n.starts, len(parts[0])) {
			n.starts = append(n.starts, len(parts[0]))
		}
	}
	return n
}

// Match reports whether a pattern fits the name. None fits the empty one. Given a pattern
// for a name, it reports whether all that fits that pattern is matched.
func (n *Names) Match(name string) bool {
	if n == nil || name == "" {
		return false
	}
	name = strings.ToLower(name)
	for _, length := range n.starts {
		if length <= len(name) && slices.ContainsFunc(n.wild[name[:length]], func(parts []string) bool { return holdsInOrder(name[length:], parts) }) {
			return true
		}
	}
	return n.exact[name]
}

// holdsInOrder also needs the text to end with the last part.
func holdsInOrder(text string, parts []string) bool {
	found := true
	for i := 0; found && i < len(parts)-1; i++ {
		_, text, found = strings.Cut(text, parts[i])
	}
	return found && strings.HasSuffix(text, parts[len(parts)-1])
}

// IsExact reports whether a pattern has no wildcard.
func IsExact[P ~string](pattern P) bool { return !strings.Contains(string(pattern), "*") }
