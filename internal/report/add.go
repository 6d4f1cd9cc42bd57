package report

import (
	"slices"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// These limits keep a report under 5 MB in every format. Sizes are as [weight] counts them.
const (
	longestSentence = 2 << 10
	longestMessage  = 6 << 10
	mostMessages    = 24
	// mostAlike bounds the listed cases of a rule that ended in the same way, and mostShown those with messages.
	mostAlike = 100
	mostShown = 3
	// A report heavier than roomForMessages keeps messages only for a rule's first failure, and one heavier
	// than roomForCases only counts further cases.
	roomForMessages = 1 << 20
	roomForCases    = 3 << 20
)

// ending is what cases that ended in the same way have in common.
type ending struct {
	rule        RuleID
	status      Status
	known       bool
	wanted, got string
}

func (c Case) ending() ending {
	e := c.roughEnding()
	e.wanted, e.got = c.Wanted, c.Got
	if c.Status != Passed && c.Got == "" {
		e.got = c.Detail
	}
	return e
}

func (c Case) roughEnding() ending { return ending{rule: c.Rule, status: c.Status, known: c.Known} }

// Add is how evidence enters a report: it masks secrets and bounds the size. It returns the case as it was
// kept, and whether it is the first to end in its way.
func (r *Report) Add(c Case) (kept Case, first bool) {
	if r.listed == nil {
		r.listed, r.roughlyAlike = map[ending][]int{}, map[ending]int{}
	}
	for _, sentence := range []*string{(*string)(&c.ID), &c.Detail, &c.Tried, &c.Wanted, &c.Got} {
		*sentence = r.Clean(*sentence)
	}
	alike := r.listed[c.ending()]
	last, ruleHasOne := r.roughlyAlike[c.roughEnding()]
	if len(alike) > 0 {
		last = alike[len(alike)-1]
	}
	full := r.weight > roomForCases
	if len(alike) >= mostAlike || full && ruleHasOne {
		r.Cases[last].More += 1 + c.More
		return c, false
	}
	if c.Status != Failed || len(alike) >= mostShown || full || r.weight > roomForMessages && ruleHasOne {
		c.Messages = nil
	}
	c.Messages = slices.Clone(c.Messages[max(0, len(c.Messages)-mostMessages):])
	for i, message := range c.Messages {
		c.Messages[i] = Message{Title: r.Clean(message.Title), Text: text.Clip(r.maskMessage(message.Text), longestMessage)}
		r.weight += weight(c.Messages[i].Title + c.Messages[i].Text)
	}
	// A format shows these up to twice, with its own markup and the rule's sentences round them.
	const markup = 800
	r.weight += markup + 2*weight(string(c.ID)+c.Detail+c.Tried+c.Wanted+c.Got)
	r.listed[c.ending()], r.roughlyAlike[c.roughEnding()] = append(alike, len(r.Cases)), len(r.Cases)
	r.Cases = append(r.Cases, c)
	return c, len(alike) == 0
}

// Clean masks the secrets in a sentence, and cuts one that is too long.
func (r *Report) Clean(sentence string) string {
	return text.Clip(r.maskText(sentence), longestSentence)
}

// weight is the most bytes that any format takes to write s, with its escapes.
func weight(s string) (bytes int) {
	const longestEscape = 9
	for _, r := range s {
		if text.Steers(r) || r == utf8.RuneError || slices.Contains([]rune(`<>&"'+\`), r) {
			bytes += longestEscape
		} else {
			bytes += utf8.RuneLen(r)
		}
	}
	return bytes
}
