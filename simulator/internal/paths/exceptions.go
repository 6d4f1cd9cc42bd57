package paths

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Most conditions only ever stand in a request's way. Two kinds can help it, so the search also tries to meet them:
// an exception, which is a condition under not, and that of a grant.

// addExceptions makes each exception a condition of its own, after those of the rules and faults.
func (c *conditions) addExceptions() {
	c.exceptions = make([][]int, len(c.all))
	for i := range c.exceptions {
		for j := range c.all[i].Not {
			c.exceptions[i], c.all = append(c.exceptions[i], len(c.all)), append(c.all, &c.all[i].Not[j])
		}
	}
}

func (c *conditions) noteHelpful(rules []scenarios.Rule) {
	c.grants, c.helpful = c.newSet(), c.newSet()
	for i, when := range c.all {
		isGrant := i < len(rules) && rules[i].Then.Grant
		if isGrant {
			c.grants.add(i)
		}
		if isGrant || i >= len(c.exceptions) {
			c.helpful.add(i)
			c.helpfulAddress = c.helpfulAddress || when.IP != nil
			c.helpfulRequestors = append(c.helpfulRequestors, when.Requestor...)
			c.helpfulDevices = append(c.helpfulDevices, when.Device...)
		}
	}
}

func (c *conditions) exceptionsOf(condition int) []int {
	if condition == none || condition >= len(c.exceptions) {
		return nil
	}
	return c.exceptions[condition]
}

// firstHolding returns the first candidate that is in sure and has no exception in possible, or none.
func (c *conditions) firstHolding(candidates, sure, possible set) int {
	for i := range candidates.shared(sure) {
		if !slices.ContainsFunc(c.exceptionsOf(i), possible.has) {
			return i
		}
	}
	return none
}

// isIntricate reports whether meeting a condition could take a request that the search does not make:
// one with two ratings, or with a name that is made up to fit a pattern.
func (c *conditions) isIntricate(condition int) bool {
	w := c.all[condition]
	needsName := func(p scenarios.Pattern) bool { return isWild(p) && p != "*" }
	return w.Rating != nil || slices.ContainsFunc(w.Resource, needsName) || slices.ContainsFunc(slices.Concat(w.Requestor, w.Device), needsName)
}

// mayHaveMissed reports whether a request that the search does not make could still reach the goal.
func (c *conditions) mayHaveMissed(g *goal) bool {
	if !g.met {
		return false
	}
	for i := range g.shadows.members() {
		if slices.ContainsFunc(c.exceptionsOf(i), c.isIntricate) {
			return true
		}
	}
	for i := range c.grants.members() {
		if g.needs == anyEntitlement && c.isIntricate(i) {
			return true
		}
	}
	return false
}
