package yamldoc

import (
	"iter"
	"strings"
	"unicode"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

var quote = text.Quote

// Unknown records that a name is not among the known ones of its kind.
func (p Place) Unknown(kind, name string, known iter.Seq[string]) {
	if !p.Full() {
		p.Wrong("%s", p.UnknownName(kind, name, known))
	}
}

// UnknownName words a name that is not defined, with the nearest one that is, or else a few of them.
func (r *Reader) UnknownName(kind, name string, known iter.Seq[string]) string {
	const listed = 16
	message := "unknown " + kind + " " + quote(name)
	if nearest := r.nearest(name, known); nearest != "" {
		return message + " (did you mean " + quote(nearest) + "?)"
	}
	if strings.Contains(name, ",") && kind != "key" && kind != "value" {
		return message + ": it is read as one name, so put a list in [ ]"
	}
	var few []string
	for candidate := range known {
		if len(few) == listed {
			few = append(few, "…")
			break
		}
		few = append(few, strings.Trim(quote(candidate), `"`))
	}
	if len(few) == 0 {
		return message + " (none is defined)"
	}
	return message + " (known: " + strings.Join(few, ", ") + ")"
}

// nearest returns nothing when no known name is near.
func (r *Reader) nearest(name string, known iter.Seq[string]) (best string) {
	const maxComparisons = 200_000 // the search costs mistakes × names
	wanted, synonym := letters(name), r.Format.Synonyms[strings.ToLower(name)]
	bestDistance := max(1, (len(wanted)+1)/3) + 1
	for candidate := range known {
		r.comparisons++
		if r.comparisons > maxComparisons {
			break
		}
		if candidate == synonym && best == "" {
			best = candidate
		}
		if d := text.Distance(wanted, letters(candidate), bestDistance); d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// letters keeps what tells names apart, so that maxTvRating is near max_tv_rating.
func letters(name string) (kept []rune) {
	const longest = 48
	for _, r := range name[:min(len(name), longest)] {
		if !strings.ContainsRune("-_ ", r) {
			kept = append(kept, unicode.ToLower(r))
		}
	}
	return kept
}
