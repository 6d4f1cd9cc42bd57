package pdp

import (
	"cmp"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// mostAskedAgain bounds the questions that are asked again in other shapes.
const mostAskedAgain = 200

// The questions that overlap: how many there are, and how many are under way at a time.
const (
	overlapping = 200
	atOnce      = 8
)

// settled is a question for one title that the PDP has decided rightly.
type settled struct {
	question
	outcome
}

// outcome is what tells one kind of verdict from another.
type outcome struct {
	decision scenarios.Decision
	reason   scenarios.Reason
	rule     string
	usualTTL bool
}

func (c *check) outcomeOf(r *policy.Result) outcome {
	return outcome{r.Decision, r.Reason, r.Rule, r.TTLSeconds == c.scenario.Permit.TTL.Seconds()}
}

// askedAgain gives settled questions other shapes. Each shape gets a seeded selection, with as many kinds
// of question as it has room for, and the scenario decides anew what the answers should be.
func (c *check) askedAgain() (all []question) {
	random, known := rand.New(rand.NewPCG(uint64(c.scenario.Seed), 0)), judge.Filter(c.settled, func(s settled) bool { return s.Title.Resource != nil })
	random.Shuffle(len(known), func(i, j int) { known[i], known[j] = known[j], known[i] })
	known = variedFirst(known, c.kindOf)
	add := func(most int, reshape func(settled) []question) {
		for i, end := 0, len(all)+most; i < len(known) && len(all) < end; i++ {
			all = append(all, reshape(known[i])...)
		}
	}
	all = c.misspoken()
	if c.Form != scenarios.AuthorizeREST && !c.scenario.Dialect.SingleResource {
		add(40, func(s settled) []question { return c.joined(s, known, random) })
	}
	if !isAskedForChannelsOnly(c.scenario) {
		// A PDP that has no content need not know items, unless its broker sends nothing else.
		knowsItems := c.scenario.Broker.ResourceFormat != scenarios.ResourceAsSent || slices.ContainsFunc(known, settled.isContent)
		add(90, func(s settled) []question { return asItems(s, knowsItems) })
		add(40, withOtherRatings)
		add(10, withMilderRating)
	}
	return judge.Filter(all, func(q question) bool { return q.onlyRule == "" || c.Picks(q.onlyRule) })
}

func (s settled) isContent() bool { return s.Title.AsItem().GUID != "" }

// kindOf goes by the outcome, by that of the channel for content, and by what the request has to spell.
func (c *check) kindOf(s settled) any {
	var ofChannel outcome
	if s.isContent() {
		s.Title = &search.Title{Name: s.Title.AsItem().Name}
		ofChannel = c.outcomeOf(&s.decide(c.scenario, s.At)[0])
	}
	return [...]any{s.outcome, ofChannel, s.Rating == subscribers.Unrated, strings.ContainsAny(s.Title.Name, "&<")}
}

// variedFirst puts the first of each kind first, then the second of each, and so on.
func variedFirst(all []settled, kindOf func(settled) any) []settled {
	var rounds [][]settled
	seen := map[any]int{}
	for _, s := range all {
		kind := kindOf(s)
		if seen[kind] == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[seen[kind]] = append(rounds[seen[kind]], s)
		seen[kind]++
	}
	return slices.Concat(rounds...)
}

// misspoken asks the plainest question that was permitted in ways that are broken or odd.
func (c *check) misspoken() (all []question) {
	permitted := judge.Filter(c.settled, func(s settled) bool { return s.decision == scenarios.Permit })
	if len(permitted) == 0 {
		return nil
	}
	plain := permitted[max(0, slices.IndexFunc(permitted, settled.isPlain))].question
	cut, example, record := plain, plain, plain
	cut.group, cut.onlyRule, cut.about, cut.cutOff = "cut-off", ruleMalformed, "in XML that lacks its last end tag", true
	example.group, example.onlyRule, example.about = "example", rulePublished, "spelt as Adobe's example is"
	example.respell = strings.NewReplacer(`"`+contextNamespace+`"`, `"urn:oasis:names:tc:xacm:2.0:context:schema:os"`).Replace
	record.group, record.onlyRule, record.action = "record", ruleAction, "RECORD"
	switch {
	case c.Form == scenarios.AuthorizeREST:
		return []question{cut, example}
	case c.scenario.Dialect.Strict:
		c.NotChecked("Adobe's example, which departs from the schema, since the scenario has dialect.strict.")
		return []question{cut, record}
	}
	return []question{cut, example, record}
}

func (s settled) isPlain() bool {
	return s.Rating == subscribers.Unrated && s.IP.IsValid() && s.Requestor == "" && s.Subscriber != nil
}

// joined asks for a title among up to four more of the same viewer, as brokers preauthorize. They have as many
// outcomes as can be, and any order. Items stay out, since nobody has published what names one in a result.
func (c *check) joined(s settled, known []settled, random *rand.Rand) []question {
	const mostTitles = 5
	fits := func(other settled) bool {
		isItem := other.isContent() && c.scenario.Broker.ResourceFormat != scenarios.ResourceAsSent
		return other.subject == s.subject && other.isPlain() && other.decision != scenarios.Indeterminate && !isItem
	}
	if !fits(s) {
		return nil
	}
	others := judge.Filter(known, fits)
	slices.SortStableFunc(others, func(a, b settled) int { return cmp.Compare(b.decision, a.decision) }) // Permits first
	var titles []*search.Title
	for _, other := range variedFirst(slices.Insert(others, 0, s), func(s settled) any { return s.outcome }) {
		if len(titles) < mostTitles && !slices.ContainsFunc(titles, func(t *search.Title) bool { return t.Resource == other.Title.Resource }) {
			titles = append(titles, other.Title)
		}
	}
	if len(titles) < 2 {
		return nil
	}
	random.Shuffle(len(titles), func(i, j int) { titles[i], titles[j] = titles[j], titles[i] })
	s.group, s.Title, s.more = "several-resources", titles[0], titles[1:]
	return []question{s.question}
}

// asItems asks for an item of the title's channel that the catalog lacks, and for content as an item of that channel.
func asItems(s settled, knowsItems bool) []question {
	if !knowsItems && s.Rating == subscribers.Unrated {
		return nil
	}
	s.group = "items"
	item, unlisted := s.question, s.question
	item.Title = s.Title.AsItem()
	unlisted.Title = &search.Title{Name: item.Title.Name, GUID: "urn:mvpdsim:unlisted-item"}
	if !s.isContent() {
		return []question{unlisted}
	}
	return []question{item, unlisted}
}

// ratingElement finds the rating in MRSS, and the start of its item.
var ratingElement = regexp.MustCompile(`(?s)(?<item><item>.*)(?<tag><media:rating[^>]*>)(?<text>[^<]*)</media:rating>`)

// withOtherRatings spells in other ways a rating that alone has blocked a request. Adobe's guide has only the first of them.
func withOtherRatings(s settled) (all []question) {
	if s.reason != scenarios.ReasonParentalControl || s.Rating == subscribers.Unrated || search.Blocks(s.Subscriber, s.Title.Rating(), subscribers.TVY) {
		return nil
	}
	add := func(group string, only report.RuleID, about, template string) {
		s.group, s.onlyRule, s.about = group, only, about
		s.editMRSS = func(mrss string) string { return ratingElement.ReplaceAllString(mrss, template) }
		all = append(all, s.question)
	}
	const end = "</media:rating>"
	add("channel-rating", "", "with the rating on the channel", "${tag}${text}"+end+"${item}")
	add("upper-case", ruleEveryRating, "with the rating in upper case", "${item}${tag}"+string(s.Rating)+end)
	milder := `<media:rating xmlns:media="http://search.yahoo.com/mrss/" scheme="urn:v-chip">tv-y` + end
	if !s.Rating.IsMovie() {
		milder = strings.Replace(milder, `v-chip">tv-y`, `mpaa">g`, 1)
	}
	add("second", ruleEveryRating, "after a mild rating of the other scale", "${item}"+milder+"${tag}${text}"+end)
	if descriptors := map[subscribers.Rating]string{subscribers.TVY7: "-fv", subscribers.TVPG: "-dlv", subscribers.TV14: "-dlv", subscribers.TVMA: "-lv"}[s.Rating]; descriptors != "" {
		add("descriptors", ruleEveryRating, "with the descriptors "+descriptors, "${item}${tag}${text}"+descriptors+end)
	}
	return all
}

// withMilderRating adds the mildest rating to a request that the catalog's rating has blocked.
func withMilderRating(s settled) []question {
	if s.reason != scenarios.ReasonParentalControl || s.Rating != subscribers.Unrated || s.Title.Rating() == subscribers.Unrated {
		return nil
	}
	s.group, s.onlyRule, s.Rating = "milder", ruleEveryRating, subscribers.TVY
	return []question{s.question}
}

// overlapped repeats settled questions. Each refusal stands next to a Permit, if possible for the same
// title, so that an answer that goes to the wrong viewer shows.
func (c *check) overlapped() (all []question) {
	permitted := judge.Filter(c.settled, func(s settled) bool { return s.decision == scenarios.Permit })
	refused := judge.Filter(c.settled, func(s settled) bool { return s.decision != scenarios.Permit })
	if len(permitted) == 0 || len(refused) == 0 || !c.Picks(ruleConcurrency) {
		return nil
	}
	byTitle := map[string]settled{}
	for _, s := range permitted {
		byTitle[s.Title.Name] = s
	}
	if paired := judge.Filter(refused, func(s settled) bool { return byTitle[s.Title.Name].Title != nil }); len(paired) > 0 {
		refused = paired
	}
	for i := range overlapping / 2 {
		// A pair stays for as long as it takes to fill all connections with it.
		refusal := refused[i/(atOnce/2)*len(refused)/(overlapping/atOnce)]
		permit, found := byTitle[refusal.Title.Name]
		if !found {
			permit = permitted[i%len(permitted)]
		}
		all = append(all, permit.question, refusal.question)
	}
	for i := range all {
		all[i].group, all[i].onlyRule, all[i].about = "several-viewers", ruleConcurrency, "while other viewers ask"
	}
	return all
}
