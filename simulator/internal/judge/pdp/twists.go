package pdp

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// The questions that overlap: how many there are, and how many are under way at a time.
const (
	overlapping = 200
	atOnce      = 8
)

// mostTwisted is the most questions that twisted returns.
const mostTwisted = 5

// twisted asks a question that the PDP has rightly permitted again, in other ways.
func (c *check) twisted() (all []question) {
	usual := func(q question) bool { return q.Rating == subscribers.Unrated && q.IP.IsValid() && q.Requestor == "" }
	permitted := slices.Concat(filter(c.permitted, usual), c.permitted)
	if len(permitted) == 0 {
		return nil
	}
	add := func(group string, t *twist, change func(*question)) {
		q := permitted[0]
		q.group, q.twist = group, t
		change(&q)
		all = append(all, q)
	}
	isREST, unchanged := c.Form == scenarios.AuthorizeREST, func(*question) {}
	add("cut-off", &twist{rule: ruleMalformed, about: "in XML that lacks its last end tag", cutOff: true}, unchanged)
	if c.scenario.Dialect.Strict && !isREST {
		c.NotChecked("Adobe's example, which departs from the schema, since the scenario has dialect.strict.")
	} else {
		misspell := strings.NewReplacer(`"`+contextNamespace+`"`, `"urn:oasis:names:tc:xacm:2.0:context:schema:os"`).Replace
		add("example", &twist{rule: rulePublished, about: "spelt as Adobe's example is", respell: misspell}, unchanged)
	}
	if !isREST {
		add("record", &twist{rule: ruleAction}, func(q *question) { q.action = "RECORD" })
	}
	if isREST || c.scenario.Dialect.SingleResource {
		return all
	}
	// Each comes in both orders, so that neither the first nor the last result can stand for all.
	if mixed := c.mixed(filter(c.permitted, usual), filter(c.refused, usual)); len(mixed.more) > 0 {
		backwards, titles := mixed, mixed.titles()
		slices.Reverse(titles)
		backwards.Title, backwards.more = titles[0], titles[1:]
		all = append(all, mixed, backwards)
	}
	return all
}

// mixed returns a question for up to five titles, as brokers preauthorize. If an account has both, they
// start with a permitted one and end with a refused one.
func (c *check) mixed(permitted, refused []question) (q question) {
	if len(permitted) == 0 {
		return q
	}
	isRefused := map[subscribers.ID]bool{}
	for _, other := range filter(refused, func(q question) bool { return q.Title.Resource != nil }) {
		isRefused[other.subject] = true
	}
	q = permitted[max(0, slices.IndexFunc(permitted, func(q question) bool { return isRefused[q.subject] }))]
	q.group = string(ruleSeveral)
	for i, some := range [...][]question{permitted, refused} {
		for _, other := range some {
			same := func(t *search.Title) bool { return t.Resource == other.Title.Resource }
			if len(q.more) < 2+2*i && other.subject == q.subject && other.Title.Resource != nil && !slices.ContainsFunc(q.titles(), same) {
				q.more = append(q.more, other.Title)
			}
		}
	}
	return q
}

// overlapped repeats questions that the PDP has answered rightly. Each refusal stands next to a Permit, if
// possible for the same title, so that an answer that goes to the wrong viewer shows.
func (c *check) overlapped() (all []question) {
	if len(c.permitted) == 0 || len(c.refused) == 0 {
		return nil
	}
	byTitle := map[string]question{}
	for _, q := range c.permitted {
		byTitle[q.Title.Name] = q
	}
	refused := filter(c.refused, func(q question) bool { return byTitle[q.Title.Name].Title != nil })
	if len(refused) == 0 {
		refused = c.refused
	}
	for i := range overlapping / 2 {
		// A pair stays for as long as it takes to fill all connections with it.
		refusal := refused[i/(atOnce/2)*len(refused)/(overlapping/atOnce)]
		permit, found := byTitle[refusal.Title.Name]
		if !found {
			permit = c.permitted[i%len(c.permitted)]
		}
		all = append(all, permit, refusal)
	}
	for i := range all {
		all[i].group, all[i].twist = "several-viewers", &twist{rule: ruleConcurrency, about: "while other viewers ask"}
	}
	return all
}
