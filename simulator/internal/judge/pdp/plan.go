package pdp

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// planner chooses the questions. For each fact of the scenario it searches for a request whose answer depends on
// that fact, so that a PDP which has the fact wrong gives another answer.
type planner struct {
	*search.Search
	*check
	now time.Time
	// askable has the choices that an outside PDP can be asked about.
	askable search.Choices
	// unknown is a title that the catalog lacks.
	unknown *search.Title
	// The indexes of the rules that are in force, by what they do.
	deciding, granting, terms []int

	questions []question
	// planned keeps the same request from being asked twice.
	planned  map[plannedKey]bool
	cutShort bool
}

// plannedKey is what makes two requests the same question.
type plannedKey struct {
	subject       subscribers.ID
	title, sender string
	rating        subscribers.Rating
	ip            netip.Addr
}

// plan returns the questions about the scenario's facts at a time, and reports what they leave out.
func (c *check) plan(now time.Time) []question {
	p := &planner{check: c, now: now, planned: map[plannedKey]bool{}}
	conditions, probes := p.takeRulesApart()
	p.Search = search.New(c.Ctx, c.scenario, conditions, search.CommandSteps)
	p.chooseAskable()
	p.planAccounts()
	p.planCatalog()
	p.planRules(probes)
	p.planReasons()
	if p.cutShort {
		p.NotChecked("some facts, for which the search for a question reached its bound.")
	}
	return p.questions
}

// leaveOut reports what the questions do not cover, if there is any such thing.
func (p *planner) leaveOut(what string, names []string) {
	if len(names) > 0 {
		p.NotChecked(what + ": " + listSome(names) + ".")
	}
}

func (p *planner) chooseAskable() {
	p.askable = p.All
	p.askable.Viewers, p.askable.Times, p.askable.OnlyTimes = p.accounts(), []time.Time{p.now}, true
	p.askable.Senders = judge.Filter(p.All.Senders, func(s search.Sender) bool {
		return s.Device == "" && (s.Requestor == "" || p.Form == scenarios.AuthorizeSOAP)
	})
	channelsOnly := isAskedForChannelsOnly(p.scenario)
	if channelsOnly {
		p.askable.Ratings = p.All.Ratings[:1]
		p.NotChecked("content, and ratings in requests, since this PDP is asked for channels alone.")
	}
	// A network only groups channels, and brokers do not ask for one.
	p.askable.Titles = judge.Filter(p.All.Titles, func(t *search.Title) bool {
		own := p.scenario.Catalog.Resource(t.Name)
		return own == nil || t.Name != "*" && (own.Kind == catalog.Channel || own.Kind == catalog.Content && !channelsOnly)
	})
	p.unknown = p.All.Titles[slices.IndexFunc(p.All.Titles, func(t *search.Title) bool { return p.scenario.Catalog.Resource(t.Name) == nil })]
}

func isAskedForChannelsOnly(s *scenarios.Scenario) bool {
	return s.Dialect.ChannelOnly || s.Broker.ResourceFormat == scenarios.ResourceChannel
}

// accounts returns the listed ones, and one of each kind of the generated ones that the rules in force tell apart.
func (p *planner) accounts() (all []*search.Viewer) {
	listed := map[subscribers.ID]bool{}
	for account := range p.scenario.Subscribers.Listed() {
		listed[account.ID], all = true, append(all, p.Viewer(&account))
	}
	if len(all) == p.scenario.Subscribers.Len() {
		return all
	}
	var inForce []*scenarios.When
	for _, i := range slices.Concat(p.deciding, p.granting, p.terms) {
		inForce = append(inForce, &p.scenario.Rules[i].When)
	}
	kinds, complete := search.New(p.Ctx, p.scenario, inForce, search.CommandSteps).Kinds(p.scenario.Subscribers.All(0))
	for _, kind := range kinds {
		if !listed[kind.ID] {
			all = append(all, p.Viewer(kind.Subscriber))
		}
	}
	p.cutShort = !complete
	p.NotChecked(fmt.Sprintf("%d generated subscribers, each of whom is like one that was asked about.", p.scenario.Subscribers.Len()-len(all)))
	return all
}

// planEach plans for the items of a stage, and counts them off. It ends early if the search has.
func planEach[T any](p *planner, items []T, unit string, plan func(T)) {
	p.Expect(len(items), unit+" planned for")
	for _, item := range items {
		if !p.Spend(1) {
			p.cutShort = true
			return
		}
		plan(item)
		p.Did()
	}
}

// ask plans a request among the choices that meets the first of the goals that can be met, and returns it, or else nil.
func (p *planner) ask(group string, among search.Choices, goals ...search.Goal) *search.Request {
	if len(among.Viewers) == 0 || len(among.Titles) == 0 {
		return nil
	}
	for _, goal := range goals {
		// Whether an item's guid outweighs its channel is the simulator's choice.
		goal.Choices, goal.Accept = among, func(r search.Request) bool { return r.Title.GUID == "" }
		result := p.Find(goal)
		if r := result.Request; r != nil {
			p.add(question{group: group, subject: r.Subscriber.ID, Request: *r})
			return r
		}
		p.cutShort = p.cutShort || result.CutShort
	}
	return nil
}

func (p *planner) add(q question) {
	if key := (plannedKey{q.subject, q.Title.Name, q.Requestor, q.Rating, q.IP}); !p.planned[key] {
		p.planned[key], p.questions = true, append(p.questions, q)
	}
}

// bySubscription returns goals for a request whose answer depends on whether the viewer subscribes to the
// title: at best by permitting it or not, and else by the kind of refusal or the terms.
func (p *planner) bySubscription() []search.Goal {
	return []search.Goal{
		{Escapes: slices.Concat(p.deciding, p.granting), Passes: search.InHome | search.Rating},
		{Escapes: p.deciding},
	}
}

// permittedBut returns goals for a request that would be permitted, but perhaps for some checks. Of those it must fail some.
func (p *planner) permittedBut(unsure, fails search.Checks) []search.Goal {
	goal := search.Goal{Escapes: p.deciding, Passes: search.Entitled &^ unsure, Fails: fails}
	goals := []search.Goal{goal}
	for _, grant := range p.granting {
		goal.Meets, goal.Passes = []int{grant}, goal.Passes&^search.Subscription
		goals = append(goals, goal)
	}
	return goals
}

// nearMiss returns the name with a letter more, as a title that the catalog lacks.
func (p *planner) nearMiss(name string) *search.Title {
	for name += "x"; p.scenario.Catalog.Resource(name) != nil; {
		name += "x"
	}
	return p.Title(name, p.unknown.Index)
}

// planReasons asks for a Permit on the scenario's own terms, and for the refusals that no fact of it causes.
func (p *planner) planReasons() {
	const group = "reason:"
	usual := search.Goal{Escapes: slices.Concat(p.deciding, p.terms), Passes: search.Entitled}
	permitted := p.ask(group+string(scenarios.ReasonEntitled), p.askable, usual, search.Goal{Passes: search.Entitled})
	p.ask(group+string(scenarios.ReasonUnknownResource), p.askable, search.Goal{Escapes: p.deciding, Passes: search.Account, Fails: search.Catalog})

	request, stranger := search.Request{Title: p.askable.Titles[0], IP: p.All.Addresses[0]}, subscribers.ID("nobody")
	if permitted != nil {
		request, stranger = *permitted, permitted.Subscriber.ID
		broken := request
		broken.Title, broken.Rating = &search.Title{Name: `<rss version="2.0"><channel>`}, subscribers.Unrated
		p.add(question{group: group + string(scenarios.ReasonMalformedRequest), subject: stranger, Request: broken})
	}
	p.askAsStranger(request, stranger)
	request.Subscriber = nil
	p.add(question{group: group + string(scenarios.ReasonMissingAttribute), Request: request})
}

// askAsStranger plans a request for somebody unknown, whose id is this one with a letter more.
func (p *planner) askAsStranger(request search.Request, id subscribers.ID) {
	for taken := true; taken; _, taken = p.scenario.Subscribers.ByID(id) {
		id += "x"
	}
	request.Subscriber = nil
	p.add(question{group: "reason:" + string(scenarios.ReasonUnknownSubscriber), subject: id, Request: request})
}

// listSome keeps a line readable when it would name a whole catalog.
func listSome(names []string) string {
	const most = 20
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}
