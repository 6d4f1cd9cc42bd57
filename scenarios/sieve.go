package scenarios

import (
	"hash/maphash"
	"iter"
)

// MatchingRules yields, in order, the rules whose conditions hold.
// It is low-level: see the package's doc.
func (s *Scenario) MatchingRules(f *Facts) iter.Seq[*Rule] {
	return func(yield func(*Rule) bool) {
		request := s.sieve.ofFacts(f)
		for i := range s.Rules {
			if s.sieve.rules[i].admits(request) && s.Rules[i].When.Matches(f) && !yield(&s.Rules[i]) {
				return
			}
		}
	}
}

// sieve sets most rules aside with a few instructions each, so that a hundred cost little more than two.
// It may let a rule through that does not match, and never stops one that does.
type sieve struct {
	seed  maphash.Seed
	rules []marks
}

// marks has a bit for each value that a request has, or that a rule takes. A rule that takes too many to tell has none.
type marks struct {
	resource, subscriber, zip uint64
}

// zipPrefix is how much of a postal code's beginning is marked.
const zipPrefix = 3

func (rule marks) admits(request marks) bool {
	return (rule.resource == 0 || rule.resource&request.resource != 0) &&
		(rule.subscriber == 0 || rule.subscriber&request.subscriber != 0) &&
		(rule.zip == 0 || rule.zip&request.zip != 0)
}

func newSieve(rules []Rule) sieve {
	s := sieve{seed: maphash.MakeSeed(), rules: make([]marks, len(rules))}
	for i := range rules {
		c, m := &rules[i].When.compiled, &s.rules[i]
		for j := 0; j < len(c.resources) && c.resourceGlobs == nil; j++ {
			m.resource |= s.bit(c.resources[j].ID)
		}
		m.subscriber = s.ofGlobs(c.subscriber, func(g glob) (string, bool) { return g[0], len(g) == 1 })
		m.zip = s.ofGlobs(c.zip, func(g glob) (string, bool) { return g[0][:min(len(g[0]), zipPrefix)], g[0] != "" })
	}
	return s
}

func (s *sieve) ofGlobs(all globs, marked func(glob) (text string, tells bool)) (bits uint64) {
	for _, g := range all {
		text, tells := marked(g)
		if !tells {
			return 0
		}
		bits |= s.bit(text)
	}
	return bits
}

func (s *sieve) ofFacts(f *Facts) (m marks) {
	if len(s.rules) == 0 {
		return m
	}
	f.fold()
	for r := f.Resource; r != nil; r = r.Parent {
		m.resource |= s.bit(r.ID)
	}
	m.subscriber = s.bit(f.folded.subscriber)
	for length := range min(len(f.folded.zip), zipPrefix) {
		m.zip |= s.bit(f.folded.zip[:length+1])
	}
	return m
}

func (s *sieve) bit(text string) uint64 { return 1 << (maphash.String(s.seed, text) % 64) }
