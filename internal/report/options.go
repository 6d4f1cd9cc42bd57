package report

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Options are the settings that every judge takes. The zero value judges by every rule.
type Options struct {
	// Only and Skip pick rules by their ids. A rule in Only that cannot be judged fails the run.
	Only, Skip []string
	// FailOnShould lets the breach of a rule of the level "should" fail the run.
	FailOnShould bool
	// Known lists the cases, or whole rules, that are expected to fail. One that passes fails the run.
	Known []string
	// Progress, unless nil, is told of failures as they happen, and how far a long run has come.
	Progress io.Writer
}

// UnknownNameError says that an option has a name that is none of Names.
type UnknownNameError struct {
	// Option is only, skip or known.
	Option string
	Name   string
	Names  []string
}

func (e *UnknownNameError) Error() string {
	if e.Option == "known" {
		return fmt.Sprintf("the known failure %q is no case: write an id that the report gives, or a rule", e.Name)
	}
	return fmt.Sprintf("unknown rule %q", e.Name)
}

// ErrNoRule is the error of options that skip every rule that they pick.
var ErrNoRule = errors.New("skipping leaves no rule to judge by")

// Pick returns the rules to judge by. It refuses a name that is no rule, and a known failure that is none of
// cases. With no cases, as when they depend on the run, it checks only the rule that a known failure begins with.
func (o Options) Pick(rules []Rule, cases []CaseID) ([]Rule, error) {
	var names []string
	for _, rule := range rules {
		names = append(names, string(rule.ID))
	}
	for option, given := range map[string][]string{"only": o.Only, "skip": o.Skip} {
		for _, name := range given {
			if !slices.Contains(names, name) {
				return nil, &UnknownNameError{option, name, names}
			}
		}
	}
	for _, id := range cases {
		names = append(names, string(id))
	}
	for _, known := range o.Known {
		if cases == nil {
			known, _, _ = strings.Cut(known, "/")
		}
		if !slices.Contains(names, known) {
			return nil, &UnknownNameError{"known", known, names}
		}
	}
	picked := slices.DeleteFunc(slices.Clone(rules), func(rule Rule) bool {
		return len(o.Only) > 0 && !slices.Contains(o.Only, string(rule.ID)) || slices.Contains(o.Skip, string(rule.ID))
	})
	if len(picked) == 0 {
		return nil, ErrNoRule
	}
	return picked, nil
}
