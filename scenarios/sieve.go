package scenarios

import (
	"hash/maphash"
	"iter"
	"slices"
	"time"
)

// MatchingRules yields, in order, the rules whose conditions hold.
// It is low-level: see the package's doc.
func (s *Scenario) MatchingRules(f *Facts) iter.Seq[*Rule] {
	return func(yield func(*Rule) bool) {
		s.sieve.sift(s.sieve.ofFacts(f), f.Now, func(i int) bool { return !s.Rules[i].When.Matches(f) || yield(&s.Rules[i]) })
	}
}

// sift yields, in order, the rules that may match a request with these marks at a time.
func (s *sieve) sift(request marks, now time.Time, yield func(rule int) bool) {
	var few [16]int
	timed := s.timed.appendAt(few[:0], now.Unix(), s.rules, request)
	slices.Sort(timed)
	for _, i := range s.untimed {
		if !s.rules[i].admits(request) {
			continue
		}
		for ; len(timed) > 0 && timed[0] < i; timed = timed[1:] {
			if !yield(timed[0]) {
				return
			}
		}
		if !yield(i) {
			return
		}
	}
	for _, i := range timed {
		if !yield(i) {
			return
		}
	}
}

// sieve sets most rules aside with a few instructions each, so that a hundred cost little more than two.
// It may let a rule through that does not match, and never stops one that does.
type sieve struct {
	seed  maphash.Seed
	rules []marks
	// Rules with from or until are looked up by the time, so a long schedule costs next to nothing.
	untimed []int
	timed   periods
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
		if m.zip != 0 {
			m.zip = s.withRanges(m.zip, c.zipRanges)
		}
		if w := &rules[i].When; w.From.IsZero() && w.Until.IsZero() {
			s.untimed = append(s.untimed, i)
		} else {
			s.timed = append(s.timed, periodOf(w, i))
		}
	}
	s.timed.arrange()
	return s
}

// withRanges marks the beginning that all codes of a range share.
func (s *sieve) withRanges(bits uint64, ranges []zipRange) uint64 {
	for _, r := range ranges {
		shared := 0
		for shared < zipPrefix && r.low[shared] == r.high[shared] {
			shared++
		}
		if shared == 0 {
			return 0
		}
		bits |= s.bit(r.low[:shared])
	}
	return bits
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
