package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// target is the range that a figure must lie in. The zero value is none.
type target struct {
	text      string
	low, high float64
}

func atLeast(low float64) target { return target{fmt.Sprint("≥ ", low), low, math.Inf(1)} }

// within is for the ratio of what was measured to what was asked for.
func within(percent float64) target {
	return target{fmt.Sprint("1 ± ", percent/100), 1 - percent/100, 1 + percent/100}
}

func (b *bench) report(measure string, figure float64, t target, basis string) {
	verdict := ""
	switch {
	case t.text == "":
	case figure >= t.low && figure <= t.high:
		verdict = "met"
	default:
		verdict = "MISSED"
		b.missed++
	}
	fmt.Fprintf(b.out, "%-44s %8.3f  %-9s %-6s  %s\n", measure, figure, t.text, verdict, basis)
}

func quantile[T cmp.Ordered](values []T, q float64) T {
	return slices.Sorted(slices.Values(values))[min(len(values)-1, int(q*float64(len(values))))]
}

func median[T cmp.Ordered](values []T) T { return quantile(values, 0.5) }
